"""Finds the next contacts that may be dialled, and puts aside those that may not."""

from dataclasses import dataclass, field

from ringback.domain.basics.refs import ContactRef
from ringback.domain.calls.outcomes import WAITING, ContactStatus
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.checks.screening import Clear
from ringback.domain.contacts.contact import Contact
from ringback.domain.contacts.lanes import Lane
from ringback.domain.pacing.dial_plan import Candidate
from ringback.services.checks.screen_contacts import hold_back, screen_found, screening_keys
from ringback.services.contacts.backlog import Backlog

_SECONDS_PER_LANE = 0.7
# Once one contact has been put aside, more are likely to be: read ahead.
_READ_AHEAD = 200


@dataclass(slots=True)
class Picker:
    backlog: Backlog
    campaign: Campaign
    start: float
    end: float
    skip: set[str]
    has_more_to_screen: bool = field(default=False, init=False)

    def pick(self, wanted: int) -> list[Candidate]:
        retries = self._pick_from(Lane.RETRY, wanted)
        if self.has_more_to_screen and not retries:
            return []  # A first dial must not pass a retry that is due.
        due_now = sum(retry.not_before <= self.start for retry in retries)
        return retries + self._pick_from(Lane.FIRST, wanted - due_now)

    def _pick_from(self, lane: Lane, wanted: int) -> list[Candidate]:
        rt, picked, limit = self.backlog.rt, list[Candidate](), wanted
        stop_at = rt.now() + _SECONDS_PER_LANE
        while refs := self.backlog.due(lane, self.end, limit, self.skip):
            cleared = self._screen(refs)
            picked += cleared
            self.skip.update(candidate.contact_id for candidate in cleared)
            if len(picked) >= wanted or len(cleared) == len(refs):
                break
            if rt.now() >= stop_at:
                self.has_more_to_screen = True
                break
            limit = wanted - len(picked) + _READ_AHEAD
        return picked[:wanted]

    def _screen(self, refs: list[ContactRef]) -> list[Candidate]:
        rt = self.backlog.rt
        found = rt.store.get_many(screening_keys(self.campaign, refs))
        cleared, refused = [], []
        for ref in refs:
            contact = found.get(Contact.key_for(ref))
            if contact is None or contact.status not in WAITING:
                continue
            at = max(contact.due_at, self.start)
            verdict = screen_found(found, contact, self.campaign, at)
            if isinstance(verdict, Clear):
                is_first = contact.status is ContactStatus.PENDING
                cleared.append(
                    Candidate(ref.contact_id, contact.revision, is_first, contact.due_at, verdict.until)
                )
            else:
                refused.append((contact, verdict))
        rt.system.parallel(lambda refusal: hold_back(rt, refusal[0], self.campaign, refusal[1]), refused)
        return cleared
