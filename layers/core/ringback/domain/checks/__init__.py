"""The checks before a dial: the do-not-call list, hours, frequency caps and the wallet."""
