"""Reading the files that users have: schedules and shapes."""
