"""Creating, steering and listing campaigns and scheduled events."""
