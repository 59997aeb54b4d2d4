"""Copying a retained or restored table, with its files and secrets, into a new stack."""
