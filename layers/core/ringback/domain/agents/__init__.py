"""Agents: what happens, and what is said, once someone picks up."""
