"""Seeing it first: what a campaign would say, and what is amiss, before anyone is rung."""
