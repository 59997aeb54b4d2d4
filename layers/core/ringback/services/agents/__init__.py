"""Creating, changing and deleting agents, and finding the one that a campaign names."""
