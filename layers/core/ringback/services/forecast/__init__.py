"""Forecasting a stored campaign from a sample of its list."""
