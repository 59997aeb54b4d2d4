"""Sending the follow-up text, and taking the texts that come in."""
