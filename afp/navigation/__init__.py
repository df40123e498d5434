"""The FAA's navigation data, route strings, and published routes."""
