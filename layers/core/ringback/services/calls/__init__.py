"""Placing calls, and recording what carriers and agents say about them."""
