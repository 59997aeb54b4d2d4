"""What a carrier's answers to one batch mean for the run: call ids, a pause, or the circuit breaker."""

from collections import defaultdict
from dataclasses import dataclass, field

from ringback.domain.calls.dialled_batch import DialledBatch
from ringback.domain.calls.telephony import Fault, Placed, Placement, Refused
from ringback.domain.campaigns.campaign import Campaign
from ringback.domain.pacing.circuit_breaker import TRIPS_AT, Health, Stage
from ringback.domain.pacing.dial_plan import Slot
from ringback.services.basics.runtime import Runtime
from ringback.services.pacing.pause_itself import note_errors, pause_for_account

_CARRIER_ERRORS = frozenset({Fault.UNREACHABLE, Fault.UNCONFIRMED})


@dataclass(slots=True)
class FollowUp:
    rt: Runtime
    dialled_batch: DialledBatch
    campaign: Campaign
    health: Health | None
    placements: list[tuple[Slot, Placement]] = field(default_factory=list)
    _errors: dict[tuple[str, Stage], list[bool]] = field(default_factory=lambda: defaultdict(list))

    def note(self, slot: Slot, placement: Placement) -> None:
        """Called by each dial's own thread."""
        self.placements.append((slot, placement))
        errors = self._errors[slot.connection_id, "dials"]
        is_error = isinstance(placement, Refused) and placement.fault in _CARRIER_ERRORS
        errors.append(is_error)
        if is_error and sum(errors) == TRIPS_AT:  # Other dialers should not have to wait for the rest.
            note_errors(self.rt, self.campaign, None, {(slot.connection_id, "dials"): errors[:]})

    def close(self) -> None:
        rt, campaign = self.rt, self.campaign
        call_ids = {slot.contact_id: it.call_id for slot, it in self.placements if isinstance(it, Placed)}
        rt.store.change(self.dialled_batch, lambda dialled_batch: dialled_batch.call_ids.update(call_ids))

        refusals = [(slot, it) for slot, it in self.placements if isinstance(it, Refused)]
        rt.metrics.count("DialFaults", len(refusals))
        for slot, refusal in refusals:
            if refusal.fault.pauses:
                pause_for_account(rt, campaign, refusal.fault, slot.connection_id, refusal.detail)
                return
        note_errors(rt, campaign, self.health, self._errors)
