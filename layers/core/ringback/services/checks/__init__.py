"""Running the checks before a dial, and keeping the do-not-call list and the wallet."""
