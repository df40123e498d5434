"""The `afp` command."""
