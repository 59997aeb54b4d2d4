"""Keeping and reading the indexes and counts behind pages of campaigns and scheduled events."""
