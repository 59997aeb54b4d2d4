"""A contact keeps its id when its number is corrected, so the new number is reserved beside it."""

from typing import ClassVar

from ringback.domain.basics.records import Key, Record
from ringback.domain.basics.refs import ContactRef

CLAIM_PREFIX = "number#"


class NumberClaim(Record):
    """Says who has a number, in a list, when that is not the contact whose id the number gives."""

    kind: ClassVar[str] = "number_claim"

    usual: ContactRef  # The id that the number gives.
    contact_id: str

    @staticmethod
    def key_for(usual: ContactRef) -> Key["NumberClaim"]:
        return Key(NumberClaim, usual.run.partition(usual.contact_id[0]), CLAIM_PREFIX + usual.contact_id)

    @property
    def key(self) -> Key["NumberClaim"]:
        return self.key_for(self.usual)

    @property
    def holder(self) -> ContactRef:
        return ContactRef(self.usual.run, self.contact_id)
