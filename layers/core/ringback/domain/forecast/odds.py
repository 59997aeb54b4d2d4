"""How the average dial goes, once the campaign's retry policy has judged the assumed outcomes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from ringback.domain.basics.times import MINUTE
from ringback.domain.calls.outcomes import PICKED_UP, Outcome
from ringback.domain.campaigns.campaign_settings import CampaignConfig
from ringback.domain.forecast.assumptions import Assumptions

# The last call to end tends to be one of the longer ones.
_LAST_CALL_EXTRA = 0.25


@dataclass(frozen=True, slots=True)
class Odds:
    picked_up: float
    retried: float
    retried_unreached: float  # Less than `retried` where a short call earns a retry.
    call_seconds: float
    retried_call_seconds: float
    longest_call_seconds: float
    billed_minutes: float

    @classmethod
    def of(cls, assumptions: Assumptions, config: CampaignConfig) -> Self:
        rates = {outcome: rate for outcome, rate in assumptions.outcome_rates.items() if rate}
        policy, seconds = config.policy, assumptions.call_seconds

        def mean(value: Callable[[Outcome], float]) -> float:
            return sum(rate * value(outcome) for outcome, rate in rates.items()) / sum(rates.values())

        def as_judged(outcome: Outcome) -> Outcome:
            is_undetected = outcome is Outcome.VOICEMAIL and not config.machine_detection
            return Outcome.ANSWERED if is_undetected else outcome

        def is_picked_up(outcome: Outcome) -> bool:
            return as_judged(outcome) in PICKED_UP

        def is_retried(outcome: Outcome) -> bool:
            return policy.earns_retry(as_judged(outcome), None, None)

        retried = mean(is_retried)
        return cls(
            picked_up=mean(is_picked_up),
            retried=retried,
            retried_unreached=mean(lambda it: is_retried(it) and not is_picked_up(it)),
            call_seconds=mean(seconds),
            retried_call_seconds=mean(lambda it: is_retried(it) * seconds(it)) / retried if retried else 0,
            longest_call_seconds=max(
                seconds(it) + _LAST_CALL_EXTRA * (assumptions.connected_seconds(it) or 0) for it in rates
            ),
            billed_minutes=mean(lambda it: _billed_minutes(assumptions.connected_seconds(it))),
        )


def _billed_minutes(mean_seconds: float | None) -> float:
    """Each connected call is rounded up to a whole minute, which adds half of one on average."""
    return 0 if mean_seconds is None else max(mean_seconds / MINUTE + 0.5, 1)
