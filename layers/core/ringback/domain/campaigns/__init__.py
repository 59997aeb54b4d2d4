"""A campaign: its settings, its runs, and the states that it goes through."""
