"""Uploads of contacts, and lists that are waiting to be removed."""
