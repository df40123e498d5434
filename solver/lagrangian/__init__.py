"""Lagrangian relaxation: prices on capacity, the lower bound and reduced-cost fixing."""
