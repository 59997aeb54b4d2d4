"""Routes that serve pages to a browser."""
