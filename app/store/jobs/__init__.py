"""Storing, reading, ending and deleting jobs."""
