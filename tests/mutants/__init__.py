"""Bugs that are planted in the real source, one at a time, to show that the simulation's judge sees them."""
