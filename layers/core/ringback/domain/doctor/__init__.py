"""Proving a deployed stack: the probe that goes round it, and what the findings say."""
