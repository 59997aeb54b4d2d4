"""A few campaigns on a slow line that has just room for them all. Simulated."""

from tests.simulation.pace_trials import shares_of_a_line

_TRIALS = [
    (1, [0.5, 0.5]),
    (1, [0.3, 0.3, 0.3]),
    (1, [0.7, 0.2]),
    (2, [1, 1]),
    (2, [1, 0.7]),
    (3, [1, 1, 0.8]),
    (3, [2, 0.5]),
]
_SECONDS = 300


def main():
    for line_rate, rates in _TRIALS:
        least = min(shares_of_a_line(line_rate, rates, _SECONDS))
        print(f"Rates of {rates} on a line of {line_rate} a second: the least share was {least:.1%}")
