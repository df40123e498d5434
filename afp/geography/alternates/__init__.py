"""The detours that each flight is offered, and the tips that they pass."""
