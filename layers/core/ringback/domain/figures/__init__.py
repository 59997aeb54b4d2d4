"""A run's figures, and the words for what holds it back."""
