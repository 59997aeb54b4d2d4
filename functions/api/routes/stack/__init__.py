"""Routes about the deployment itself."""
