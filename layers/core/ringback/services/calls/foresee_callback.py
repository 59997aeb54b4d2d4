"""Whether someone who asks for a callback may be promised one."""

from ringback.domain.calls.attempt import Attempt
from ringback.domain.calls.outcomes import ContactStatus
from ringback.domain.calls.telephony import CallReport, CallStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.call_history import CallHistory
from ringback.domain.checks.screening import expected_dial, may_be_capped_out, put_aside_if_capped_out
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.decisions import advance
from ringback.services.basics.runtime import Runtime


def will_call_back(rt: Runtime, contact: Contact, attempt: Attempt, campaign: Campaign) -> bool:
    """Ends the call on a copy, so that the promise follows from the very rules that will keep it."""
    trial, now = contact.model_copy(deep=True), rt.now()
    if call := trial.attempt(attempt.number, attempt.token):
        call.awaits_result = False
        call.hear_carrier(CallReport(status=CallStatus.COMPLETED), now)
        advance(trial, campaign, now)
    if may_be_capped_out(trial, campaign):
        if history := rt.store.get(CallHistory.key_for(campaign.workspace, trial.number_hash)):
            history.close(attempt.token, talked_at=now)
        put_aside_if_capped_out(trial, campaign, history, now)
    if trial.status is not ContactStatus.CALLBACK_SCHEDULED:
        return False
    at, _ = expected_dial(trial, campaign, now)
    return at is not None
