"""The service's work on stored jobs, which runs in helper processes."""
