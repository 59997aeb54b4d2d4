"""Routes for what a workspace keeps apart from its campaigns."""
