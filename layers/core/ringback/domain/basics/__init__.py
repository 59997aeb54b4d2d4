"""What every capability stands on: errors, ids, times, and the bases of records and of users' input."""
