"""Reading a run's contacts: those who wait, a page of them, or those that a search finds."""
