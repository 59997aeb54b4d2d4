"""Asks a carrier about an account, by requests that ring no one. Only the API loads these.

A carrier's checks are the function `inspect(Inquiry)` in the module of its name.
"""
