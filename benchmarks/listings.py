"""The rows and index entries that a page or a deletion reads, as the history grows. Simulated."""

from tests.simulation.event_trials import rows_read_for_pages

_HISTORY = 30


def main():
    short, long = rows_read_for_pages(_HISTORY), rows_read_for_pages(10 * _HISTORY)
    for name, rows in short.items():
        print(f"Rows read for {name}: {rows}, and {long[name]} with ten times the history")
