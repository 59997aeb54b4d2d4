"""Hearing a campaign on one's own phone."""

from typing import Annotated, Self

from pydantic import Field

from ringback.domain.basics.inputs import Input, form
from ringback.domain.calls.outcomes import ContactStatus, Outcome
from ringback.services.preview.place_test_call import TrialCall, find_test_call, place_test_call

from ...web.replies import Reply
from ...web.request import Request
from ...web.routing import Router
from ..campaigns.campaigns import PREFIX, campaign_of
from .contact_replies import AttemptReply

router = Router(PREFIX, "Campaigns")


class NewTestCall(Input):
    to: str = Field(max_length=100, description="The number to ring now.")
    contact_id: Annotated[str, form(r"^[0-9a-f]{20}$", "the id of a contact")] | None = Field(
        default=None, description="Whose words to say. The first contact's, by default."
    )


class TestCallReply(Reply):
    test_call_id: str
    url: str = Field(description="GET it to learn how the call went. It is kept for a day.")
    to: str
    status: ContactStatus = Field(description="As a contact's would be.")
    reason: str | None = Field(description="Why it waits, or was not placed.")
    outcome: Outcome | None = Field(description="Null until it is decided.")
    disposition: str | None = Field(description="The label of the key that was pressed.")
    attempts: list[AttemptReply] = Field(description="The one dial, once it is made.")

    @classmethod
    def of(cls, request: Request, campaign_id: str, call: TrialCall) -> Self:
        trial, contact = call
        attempts = [AttemptReply.of(request.rt, contact, attempt) for attempt in contact.attempts]
        pause = next((entry.detail for entry in trial.log if entry.action == "paused"), None)
        is_held_up = pause is not None and not contact.attempts
        return cls(
            test_call_id=trial.campaign_id,
            url=f"{request.rt.settings.public_url}/api/v1/campaigns/{campaign_id}/test-call/{trial.campaign_id}",
            to=contact.phone_number,
            status=ContactStatus.FAILED if is_held_up else contact.status,
            reason=pause if is_held_up else contact.reason,
            outcome=attempts[-1].outcome if attempts else None,
            disposition=attempts[-1].disposition if attempts else None,
            attempts=attempts,
        )


@router.post("/{campaign_id}/test-call", status=201)
def create_test_call(request: Request, campaign_id: str, body: NewTestCall) -> TestCallReply:
    """Ring a number now with a contact's words

    It works in any state and at any hour, obeys the do-not-call list and the wallet, and counts in none of
    the campaign's figures.
    """
    campaign = campaign_of(request, campaign_id)
    call = place_test_call(request.rt, request.creator, campaign, body.to, body.contact_id)
    return TestCallReply.of(request, campaign_id, call)


@router.get("/{campaign_id}/test-call/{test_call_id}")
def read_test_call(request: Request, campaign_id: str, test_call_id: str) -> TestCallReply:
    """Learn how a test call went

    It can be read for a day.
    """
    call = find_test_call(request.rt, campaign_of(request, campaign_id), test_call_id)
    return TestCallReply.of(request, campaign_id, call)
