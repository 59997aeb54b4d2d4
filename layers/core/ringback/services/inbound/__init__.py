"""People who get in touch: whose contact they are, return calls, and other callers."""
