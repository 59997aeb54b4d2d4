"""What people text back: STOP and its equals, and START."""

from contextlib import suppress

from ringback.domain.basics.errors import Forbidden
from ringback.domain.calls.telephony import Callback
from ringback.domain.checks.stop_words import means_start, means_stop
from ringback.domain.connections.connection import Connection
from ringback.domain.numbers.addresses import listed_as
from ringback.domain.numbers.phone_numbers import BadNumber, mask, region_of, spelling_to_e164, to_e164
from ringback.services.basics.logs import logger
from ringback.services.basics.runtime import Runtime
from ringback.services.checks.opt_out import opt_in, opt_out

_LONGEST_SENDER = 100


def receive_text(rt: Runtime, connection_id: str, workspace: str, callback: Callback) -> None:
    connection = rt.recent(Connection.key_for(workspace, connection_id))
    if connection is None:
        raise Forbidden("The signature cannot be checked.")
    if (text := rt.carrier(connection).read_inbound_text(callback)) is None:
        return
    sender = text.sender.strip()[:_LONGEST_SENDER]
    if text.opted_out or means_stop(text.text):
        if not (numbers := _readings(sender, connection)):
            fields = {"connection_id": connection_id, "sender": mask(sender)}
            logger.error("an opt-out's sender is no phone number, and is listed as it came", extra=fields)
        for number in numbers or [sender]:
            opt_out(rt, workspace, number, "sms_stop")
    elif means_start(text.text):
        for number in _readings(sender, connection) or [sender]:
            opt_in(rt, workspace, number)


def _readings(sender: str, connection: Connection) -> list[str]:
    """Without a +, it may be international, or national where the connection's own numbers are."""
    with suppress(BadNumber):
        return [spelling_to_e164(listed_as(sender), None)]
    regions = sorted({region for it in connection.phone_numbers if (region := region_of(it))})
    for read in (to_e164, spelling_to_e164):
        readings = set()
        for spelling, region in [(f"+{sender}", None), *((sender, it) for it in regions)]:
            with suppress(BadNumber):
                readings.add(read(spelling, region))
        if readings:
            return sorted(readings)
    return []
