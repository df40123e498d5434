"""From a solution to the plan that users read."""
