"""The pacer's turn: picking contacts, releasing their dials, and pausing or ending the run."""
