"""When a follow-up text may go, and what a reply means."""
