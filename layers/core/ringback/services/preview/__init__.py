"""Previews a campaign, and places its test calls."""
