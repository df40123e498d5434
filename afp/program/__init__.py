"""Changing a program: the updates of revisions and substitutions."""
