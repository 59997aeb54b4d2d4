"""A contact in a run: its record, its place in the queue, and what follows each attempt."""
