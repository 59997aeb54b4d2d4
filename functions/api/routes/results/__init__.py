"""Routes for what came of the calls: agents' results, figures and reports."""
