"""Reading the shape of an FCA or a resource from GeoJSON, WKT or KML, as it is published."""
