"""The worker, which takes work from the queue and supervises the process that solves it."""
