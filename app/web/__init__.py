"""The HTTP service: routes, middleware, error responses and the console."""
