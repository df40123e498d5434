"""Limits in proportion to a file's stored size, so that a small file cannot cause much work."""

from afp.intake.decoding import MAX_VALUES
from afp.readers.schedules.errors import ScheduleTooLargeError


class Quota:
    """A counter that raises ScheduleTooLargeError when it passes `limit`."""

    def __init__(self, limit: int, unit: str) -> None:
        self.limit = limit
        self._unit = unit
        self._used = 0

    def check(self, amount: int) -> None:
        """Raise if `amount` more would pass the limit, without counting it."""
        if self._used + amount > self.limit:
            raise ScheduleTooLargeError(
                f"The file expands to more than {self.limit:,} {self._unit}, which is the limit "
                "for its size. Delete empty rows and columns, or save it as uncompressed CSV."
            )

    def consume(self, amount: int) -> None:
        self.check(amount)
        self._used += amount


class Quotas:
    """The quotas that all the tables in one file share.

    Attributes:
        unpacked_bytes: For the content of an archive, and the text in a workbook's cells.
        cells: For formats that do not store their empty cells: xlsx, JSON and Parquet.
        xml_elements: For the parts of a workbook, each time that one is read.
        json_values: For JSON files and JSON in cells, which stay in memory once decoded.
    """

    def __init__(self, stored_bytes: int) -> None:
        self.unpacked_bytes = Quota(max(32 * 2**20, 200 * stored_bytes), "bytes")
        self.cells = Quota(max(5_000_000, 100 * stored_bytes), "cells")
        self.xml_elements = Quota(max(1_000_000, 5 * stored_bytes), "XML elements")
        self.json_values = Quota(max(MAX_VALUES, 5 * stored_bytes), "JSON values")
