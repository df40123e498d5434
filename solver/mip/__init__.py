"""The model as an integer program, and the OR-Tools solvers for it."""
