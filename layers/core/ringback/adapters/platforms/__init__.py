"""Voice platforms: carriers that also host the agent. Each is loaded only if a connection uses it."""
