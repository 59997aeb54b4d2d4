"""When a call may be made: a campaign's window, holidays, and the presets of calling rules."""
