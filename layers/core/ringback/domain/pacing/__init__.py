"""Giving each dial its moment, within the rates of its campaign and its connection."""
