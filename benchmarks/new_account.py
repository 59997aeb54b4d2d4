"""Five campaigns at one dial a second, on an account of 10 invocations at once and 512 MB. Simulated."""

from tests.simulation.pace_trials import five_on_a_new_account

_SECONDS, _SEEDS = 120, 3


def main():
    shares, refused = zip(
        *(five_on_a_new_account(_SECONDS, seed=seed) for seed in range(_SEEDS)), strict=True
    )
    print(
        f"Five campaigns on a new account, worst of {_SEEDS} seeds: {min(shares):.1%} of the rate;", end=" "
    )
    print(f"callbacks throttled or lost in all: {sum(refused)}")
