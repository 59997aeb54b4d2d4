"""Erasing personal data: one person's throughout the workspace, or all of a campaign's."""

from typing import Literal, Self

from pydantic import Field

from ringback.domain.basics.errors import Invalid
from ringback.domain.basics.inputs import Input
from ringback.domain.basics.times import Moment
from ringback.domain.campaigns.campaign_settings import Region
from ringback.domain.cohorts.given_contact import ExternalId
from ringback.domain.erasure.erasure import Erasure, Obstacle, Person
from ringback.services.erasure.begin_erasure import erase_campaign, erase_person, find_erasure

from ...web.replies import Reply
from ...web.request import Request
from ...web.routing import Router
from ..campaigns.campaigns import PREFIX, campaign_of
from .people import Address, read_number

router = Router("", "People")

_ERASURES = "/api/v1/erasures"


class PersonToErase(Input):
    phone_number: Address | None = Field(
        default=None, description="Everyone who has, or has had, this number."
    )
    external_id: ExternalId | None = Field(default=None, description="Only them, whoever shares their phone.")
    default_region: Region | None = Field(default=None, description="For a number with no country code.")


class ErasureReply(Reply):
    erasure_id: str
    url: str = Field(description="Poll this until the status is `completed`.")
    status: Literal["processing", "completed"]
    campaign_id: str | None = Field(description="Null for a person's erasure.")
    erased: int = Field(description="How many contacts, scheduled events and test calls have gone so far.")
    waiting_for: Obstacle | None = Field(description="A call to end and be settled, or an import to finish.")
    created_by: str
    created_at: Moment
    completed_at: Moment | None

    @classmethod
    def of(cls, request: Request, erasure: Erasure) -> Self:
        status: Literal["processing", "completed"] = "completed" if erasure.is_done else "processing"
        return cls(
            **dict(erasure),
            url=f"{request.rt.settings.public_url}{_ERASURES}/{erasure.erasure_id}",
            status=status,
        )


@router.post("/api/v1/people/erase", status=202, name="erase_person")
def erase_one_person(request: Request, body: PersonToErase) -> ErasureReply:
    """Cancel all that waits for a person, and erase them from every campaign and file

    A call that is on finishes first. Totals do not change, and a do-not-call entry stays.
    """
    if body.phone_number is not None and body.external_id is None:
        person = Person(phone_number=read_number("phone_number", body.phone_number, body.default_region))
    elif body.phone_number is None and (external_id := (body.external_id or "").strip()):
        person = Person(external_id=external_id)
    else:
        raise Invalid.field("phone_number", "or external_id must be given, and not both")
    return ErasureReply.of(request, erase_person(request.rt, request.creator, person))


@router.post(PREFIX + "/{campaign_id}/erase", status=202, name="erase_campaign")
def erase_all_contacts(request: Request, campaign_id: str) -> ErasureReply:
    """Erase the contacts and files of a completed campaign, in all of its runs

    Its settings and totals stay.
    """
    return ErasureReply.of(
        request, erase_campaign(request.rt, request.creator, campaign_of(request, campaign_id))
    )


@router.get(_ERASURES + "/{erasure_id}")
def read_erasure(request: Request, erasure_id: str) -> ErasureReply:
    """Read how far an erasure has got

    Poll it until its `status` is `completed`.
    """
    return ErasureReply.of(request, find_erasure(request.rt, request.workspace, erasure_id))
