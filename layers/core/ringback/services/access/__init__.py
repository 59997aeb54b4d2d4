"""Finding who is calling the API, managing keys and workspaces, and honouring idempotency keys."""
