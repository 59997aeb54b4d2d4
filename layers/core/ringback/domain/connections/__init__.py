"""Connections: a carrier account and the numbers that it may call from."""
