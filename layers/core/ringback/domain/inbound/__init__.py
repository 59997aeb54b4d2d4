"""People who get in touch: who they are taken to be, and what a stranger is told."""
