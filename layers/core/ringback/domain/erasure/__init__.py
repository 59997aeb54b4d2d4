"""Erasing personal data: what an erasure has to do, and how a person is recognised in text."""
