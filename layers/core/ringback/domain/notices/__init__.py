"""What users are told by email and webhook: escalations, pauses and finished attempts."""
