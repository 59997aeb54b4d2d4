"""Reports that users download: their rows, and how far a large one has been built."""
