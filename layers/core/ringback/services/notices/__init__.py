"""Sending escalations, pause notices and the webhook for each attempt."""
