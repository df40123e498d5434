"""Which flights cross the FCA, their routes around it, and their turns back through it."""
