"""Paths, areas and projections on WGS 84."""
