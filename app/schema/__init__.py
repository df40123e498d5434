"""The Pydantic models of the service's responses."""
