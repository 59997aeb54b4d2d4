"""Sending a probe round the stack, and reading the limits of its AWS account."""
