"""Importing contacts into a list, and removing lists that are no longer wanted."""
