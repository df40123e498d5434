"""The commands that evaluate, revise, explain and export plans."""
