"""What people text back: STOP and its equals."""

from contextlib import suppress

from ringback.domain.basics.errors import Forbidden
from ringback.domain.calls.telephony import Callback
from ringback.domain.checks.do_not_call import means_stop
from ringback.domain.connections.connection import Connection
from ringback.domain.numbers.phone_numbers import BadNumber, spelling_to_e164
from ringback.services.basics.runtime import Runtime
from ringback.services.checks.opt_out import opt_out


def receive_text(rt: Runtime, connection_id: str, workspace: str, callback: Callback) -> None:
    connection = rt.recent(Connection.key_for(workspace, connection_id))
    if connection is None:
        raise Forbidden("The signature cannot be checked.")
    text = rt.carrier(connection).read_inbound_text(callback)
    if text and (text.opted_out or means_stop(text.text)):
        with suppress(BadNumber):  # A short code cannot be on anyone's list.
            opt_out(rt, workspace, spelling_to_e164(f"+{text.sender.lstrip('+')}", None), "sms_stop")
