"""What kind of process this is. The entry point sets it before it imports anything else."""

may_serve_api = True
"""False in a short command, which can then skip what only the OpenAPI document needs."""
