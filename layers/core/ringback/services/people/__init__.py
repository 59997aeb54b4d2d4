"""Finding and cancelling a person in every campaign, and indexing what an earlier release stored."""
