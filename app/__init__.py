"""The AFP Planner service and its command line."""
