"""Calls that come in: return calls, and other callers."""
