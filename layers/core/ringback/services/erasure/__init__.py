"""Erasing a person, a campaign's contacts, or whatever has been kept for long enough."""
