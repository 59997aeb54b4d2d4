"""One person across a workspace: their fingerprint, and the index that finds their contacts."""
