"""Creating, changing and deleting connections."""
