"""10,000 scheduled events that are due at one moment, on a line of 30 a second, with a wallet. Simulated."""

from tests.simulation.event_trials import burst_of_events

_COUNT, _RATE = 10_000, 30


def main():
    burst = burst_of_events(_COUNT, _RATE)
    print(f"{_COUNT:,} events due together took {burst.times_the_ideal:.3f} times the ideal")
    print(f"Invocations at once: {burst.invocations_at_once}; requests a dial: {burst.requests_per_dial:.2f}")
    print(f"A campaign on another line kept {burst.campaigns_share:.1%} of its rate")
    share = burst_of_events(_COUNT // 10, _RATE, campaign_shares_the_line=True).campaigns_share
    print(f"A campaign on the same line as {_COUNT // 10:,} events kept {share:.1%} of its rate")
