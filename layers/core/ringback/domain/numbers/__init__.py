"""Phone numbers: how they are spelt, whether they can be rung, and which zones they lie in."""
