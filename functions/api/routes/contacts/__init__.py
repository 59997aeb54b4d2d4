"""Routes that add contacts to a campaign and read them."""
