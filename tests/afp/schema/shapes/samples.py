"""Shapes in each of the accepted forms."""

import io
import zipfile

from tests.afp.geography.scenes import box, polygon

SQUARE = polygon(box(-1, -1, 1, 1))
SQUARE_WKT = "POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))"
SQUARE_KML = """<Polygon><outerBoundaryIs><LinearRing><coordinates>
    -1,-1,0 1,-1,0 1, 1, 0
    -1,1,0 -1,-1,0
</coordinates></LinearRing></outerBoundaryIs></Polygon>"""
LEVELS_KML = """<ExtendedData><Data name="Floor"><value>FL240</value></Data>
<SchemaData><SimpleData name="top_ft">45000</SimpleData></SchemaData></ExtendedData>"""


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*geometries, **members):
    features = [each if "properties" in each else feature(each) for each in geometries]
    return {"type": "FeatureCollection", "features": features, **members}


def kml(*placemarks):
    body = "".join(f"<Placemark>{each}</Placemark>" for each in placemarks)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f'<Document xsi:schemaLocation="x"><name>Day</name><Folder>{body}</Folder></Document></kml>'
    )


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
