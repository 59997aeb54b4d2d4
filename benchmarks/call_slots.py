"""How busy the call slots are kept, with a limit of 10 and calls of 30 s. Simulated."""

from tests.simulation.pace_trials import slots_kept_busy


def main():
    print(f"Call slots kept busy: {slots_kept_busy(900):.1%}")
