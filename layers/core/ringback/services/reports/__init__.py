"""Building the reports that users download."""
