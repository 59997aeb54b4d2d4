"""Reading and recounting a run's figures."""
