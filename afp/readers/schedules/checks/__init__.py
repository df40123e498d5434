"""Warnings about a schedule that was read, and its summary."""
