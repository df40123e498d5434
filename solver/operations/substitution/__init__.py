"""A carrier's trades among its slots, and compression."""
