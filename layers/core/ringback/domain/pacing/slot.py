"""One planned dial, as the pacer hands it to the dialer, and how long it holds."""

from typing import NamedTuple

# How late a dial may go.
TOLERANCE = 0.7
# No dial goes out on a look at the campaign, or at the do-not-call list, that is older than this.
FRESH = 1.9


class Slot(NamedTuple):
    at: float
    contact_id: str
    revision: int  # The dial is void if the contact has changed since the pacer read it.
    connection_id: str
    caller: str
