"""A plan's shapes, paths and flows, as GeoJSON."""
