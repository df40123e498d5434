"""The Pydantic models of requests, and the conversion of a request to a problem."""
