"""The differences between the inputs of two programs."""
