"""Routes that make, steer and forecast campaigns."""
