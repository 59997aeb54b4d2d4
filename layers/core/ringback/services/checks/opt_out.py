"""Puts a number on the do-not-call list."""

from ringback.domain.basics.refs import contact_id_of
from ringback.domain.checks.do_not_call import DoNotCall, Source, listed_as
from ringback.services.basics.runtime import Runtime


def opt_out(rt: Runtime, workspace: str, phone_number: str, source: Source) -> bool:
    """Takes an E.164 number or a SIP URI, and says whether it is new to the list."""
    phone_number = listed_as(phone_number)
    contact_id = contact_id_of(workspace, phone_number)
    return rt.store.insert(
        DoNotCall(
            workspace=workspace,
            contact_id=contact_id,
            phone_number=phone_number,
            source=source,
            added_at=rt.now(),
        )
    )
