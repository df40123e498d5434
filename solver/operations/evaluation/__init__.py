"""Scoring a given plan, and comparing a plan with baselines and with capacity."""
