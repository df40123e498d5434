"""Generated requests to try the planner on."""
