"""Who may use the API: workspaces, their keys, and requests that must not run twice."""
