"""A geometry, with what was noticed in reading it."""

from typing import Any

from afp.schema.shapes.altitudes import Altitudes
from afp.schema.shapes.points import Geometry


class ReadShape(dict[str, Any]):
    """A bare GeoJSON geometry. Its attributes are no part of its JSON.

    Attributes:
        name: Its name in the source, if it has one.
        altitudes: The floor and ceiling that the source gives.
        diagnostics: What was mended or left out. Each is written to follow the word "geometry".
    """

    def __init__(
        self, geometry: Geometry, name: str | None, altitudes: Altitudes, diagnostics: list[str]
    ) -> None:
        super().__init__(geometry)
        self.name, self.altitudes, self.diagnostics = name, altitudes, diagnostics
