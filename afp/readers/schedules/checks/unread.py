"""Warnings about columns that were not read, and about options that changed nothing."""

import difflib
import re
from collections.abc import Callable, Iterator, Set

from afp.readers.schedules.columns.cells import Cells
from afp.readers.schedules.columns.field_names import NAMES_BY_FIELD, SIDE_FIELDS, key_of, words_of
from afp.readers.schedules.columns.layout import Row
from afp.readers.schedules.errors import Column, Notice, Remedy, Spelling, quoted, some_of
from afp.readers.schedules.flights.status import CANCELLED_CODES, says_cancelled
from afp.readers.schedules.options import ReadingOptions
from afp.readers.schedules.times.days import SEASON_FIELDS

_WHY_UNUSED = {
    "time_zone": "every time has an offset or a zone of its own",
    "date_order": "no date is written as 1/2/2015 is",
    "time_format": "no time is a bare number",
    "ignore_offsets": "no time has an offset",
    "altitude_unit": "no altitude_ft is a bare number",
    "encoding": "the file states its own encoding",
    "sheet": "the file has only one table",
    "origin": "every row has its own origin",
    "destination": "every row has its own destination",
    "taxi_out_minutes": "every flight has its own, or gives its minutes to the FCA",
    "taxi_in_minutes": "every flight has its own",
}
_FALSE_OFFSETS = Remedy("If the offsets are false, ignore them", "ignore_offsets", "")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_YEAR_WORDS = _words("year yr ano annee anno jahr jaar rok год 年")
_DATE_WORDS = _YEAR_WORDS | _words(
    "date day days month weekday dow effective valid period season frequency freq data dia dias "
    "mes fecha frecuencia frequencia jour jours mois datum tag tage verkehrstage monat giorno "
    "giorni mese dag dato tarih дата день месяц 日期 日付 月 日 날짜"
)
_DATE_VALUE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?( 00:00:00)?|20\d\d[01]\d[0-3]\d"
    r"|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?/\d\d?|\d\d?[- ]?[A-Za-z]{3}([- ]?\d{2,4})?"
    r"|(?=.*\d)[1._ -][2._ -][3._ -][4._ -][5._ -][6._ -][7._ -]"
)
_ZONE_NAME = re.compile(r"timezone|^tz|tz$|(utc|gmt)(offset|var|diff)|zeitzone|fuso|fuseau|horaria")
_ZONE_VALUE = re.compile(
    r"(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)/[\w/-]+"
    r"|(UTC|GMT)([+-][\d:]+)?|[+-]\d\d:[03]0"
)
_STATUS_NAME = re.compile(r"status|statut|situa[cç]|cancel|annul|статус|状态|状態")
_CODESHARE_NAME = re.compile(r"codeshar|operatedby|duplica|compartid|compartilh|partagede")
_FALSE_VALUE = re.compile(r"|-|0(\.0+)?|false|no?|\[\]|na|null", re.IGNORECASE)
_OTHER_UNITS = _words("h hr hrs hour hours s sec secs seconds km kmh kph mph mach")
_ZONE_FIELDS = ("time_zone", "departure_time_zone", "arrival_time_zone")
_DATE_FIELDS = ("date", "year", "month", "day", *SEASON_FIELDS)

FIELDS_USED_ON_NEED = frozenset((*_ZONE_FIELDS, *_DATE_FIELDS))
"""Fields that count as read only if a time lacked its zone or its day."""


def fields_read(cells: Cells) -> dict[str, int]:
    """Each field that was read, and its column from 0."""
    unused = FIELDS_USED_ON_NEED - cells.used_fields
    return {field: at for field, at in cells.layout.positions.items() if field not in unused}


class UnreadColumns:
    def __init__(self, cells: Cells, options: ReadingOptions) -> None:
        self._cells, self._mapping = cells, options.columns
        self._overrides_zones = options.ignore_offsets
        has = cells.layout.positions
        # Leaving a field unread, as in `status=`, shows that the user has looked at it.
        self._knows_status = bool((has.keys() | self._mapping) & {"cancelled", "status"})
        self._knows_status |= "cancellation_code" in has or cells.layout.is_export
        self._read = set(has.values())
        self._cancellations: dict[int, str] = {}
        self._about_codeshares = [
            column.number - 1
            for column in cells.layout.columns
            if _CODESHARE_NAME.search(key_of(column.name))
        ]
        self._with_codeshares: set[int] = set()

    def look_at(self, row: Row) -> None:
        """Note any unread cell of a flight's row that marks it as cancelled or as a codeshare."""
        for at in self._about_codeshares:
            if at < len(row) and not _FALSE_VALUE.fullmatch(row[at].strip()):
                self._with_codeshares.add(at)
        if self._knows_status or (
            CANCELLED_CODES.isdisjoint(row) and not says_cancelled(" ".join(row))
        ):
            return
        for at, cell in enumerate(row):
            if at not in self._read and (cell in CANCELLED_CODES or says_cancelled(cell)):
                self._cancellations.setdefault(at, cell)

    def warnings(self, *, has_flights: bool) -> Iterator[Notice]:
        if self._cells.layout.is_export:
            return
        read = fields_read(self._cells)
        unread = [c for c in self._cells.layout.columns if c.number - 1 not in read.values()]
        named: set[int] = set()
        for like, consequence, remedy in self._checks(read.keys()) if has_flights else ():
            if found := [c for c in unread if c.number not in named and like(c)]:
                named.update(column.number for column in found)
                names = some_of([column.name or f"column {column.number}" for column in found])
                example = f"{remedy.example}={found[0].number}" if remedy.option == "column" else ""
                yield Notice(f"Not read: {names}. {consequence}", remedy._replace(example=example))
        yield from self._near_misses(named)
        yield from self._other_units()

    def _checks(self, read: Set[str]) -> Iterator[tuple[Callable[[Column], bool], str, Remedy]]:
        """For each kind of column: how to tell one, what follows from it, and what to do."""
        if "date" in self._cells.used_options:
            advice = "Map date, or month and day, or operating_days, valid_from and valid_to"
            consequence = "If that says when a flight operates, flights of other days were kept."
            yield _is_date, consequence, Remedy(advice, "column", "date")
        elif "day" in read and "year" not in read:
            consequence = "If that is the year, flights of other years were kept."
            yield _is_year, consequence, Remedy("Map it", "column", "year")
        if not self._knows_status:
            consequence = "If that says which flights are cancelled, they were kept."
            if self._cancellations:
                cell = quoted(next(iter(self._cancellations.values())))
                consequence = f"Flights were kept although their row says {cell}."
            advice = "Map it to status, or to cancelled if it holds true and false"
            yield self._is_status, consequence, Remedy(advice, "column", "status")
        if not self._overrides_zones and not (read | self._mapping.keys()) & {*_ZONE_FIELDS}:
            consequence = "That looks like a time zone."
            if "offsets" in self._cells.used_fields:
                advice = "If the times are local although they have an offset, ignore the offsets"
                yield _is_zone, consequence, Remedy(advice, "ignore_offsets", "")
            else:
                advice = "If the times are in it, map it"
                yield _is_zone, consequence, Remedy(advice, "column", "time_zone")
        if "duplicate" not in read | self._mapping.keys():
            consequence = "If that marks codeshares, one aircraft may count as several flights."
            advice = "To skip the rows that it marks, map it"
            yield self._is_codeshare, consequence, Remedy(advice, "column", "duplicate")

    def _is_status(self, column: Column) -> bool:
        says_so = column.number - 1 in self._cancellations
        return says_so or bool(column.examples and _STATUS_NAME.search(key_of(column.name)))

    def _is_codeshare(self, column: Column) -> bool:
        return column.number - 1 in self._with_codeshares

    def _near_misses(self, named: Set[int]) -> Iterator[Notice]:
        """Name the unread columns whose names look like a misspelt field."""
        layout = self._cells.layout
        if layout.is_bts:
            return
        absent = NAMES_BY_FIELD.keys() - SIDE_FIELDS.keys() - layout.positions.keys()
        missing = {key_of(field): field for field in NAMES_BY_FIELD if field in absent}
        for column in layout.columns:
            key = key_of(column.name)
            is_covered = column.number - 1 in self._read or column.number in named
            if is_covered or key in missing or len(key) < 5:
                continue
            like = difflib.get_close_matches(key, missing, 1, 0.8)
            if like := like or [known for known in missing if key in known]:
                yield Notice(
                    f"The column {quoted(column.name)} was not read. "
                    f"If it is {missing[like[0]]}, rename or map it."
                )

    def _other_units(self) -> Iterator[Notice]:
        layout = self._cells.layout
        for field in layout.positions:
            unit = next((word for word in ("minutes", "knots") if word in field.split("_")), None)
            if unit and words_of(layout.label(field)) & _OTHER_UNITS:
                yield Notice(
                    f"{layout.label(field)} was read as {field}, in {unit}, but its name has "
                    "another unit. If so, convert the column."
                )


def _is_year(column: Column) -> bool:
    return bool(words_of(column.name) & _YEAR_WORDS)


def _is_date(column: Column) -> bool:
    if words_of(column.name) & _DATE_WORDS or key_of(column.name).endswith("date"):
        return True
    return any(_DATE_VALUE.fullmatch(cell) for cell in column.examples)


def _is_zone(column: Column) -> bool:
    is_named = _ZONE_NAME.search(key_of(column.name))
    return bool(column.examples and (is_named or all(map(_ZONE_VALUE.fullmatch, column.examples))))


def unused_options(cells: Cells, options: ReadingOptions, spell: Spelling) -> Iterator[Notice]:
    def unused(option: str, value: object, why: str, remedy: Remedy | None = None) -> Notice:
        text = "" if value is True else f"{value:g}" if isinstance(value, float) else str(value)
        return Notice(f"{spell(option, text)} had no effect: {why}.", remedy)

    for option, why in _WHY_UNUSED.items():
        value = getattr(options, option)
        if value is not None and value is not False and option not in cells.used_options:
            is_about_offsets = option == "time_zone" and "offsets" in cells.used_fields
            yield unused(option, value, why, _FALSE_OFFSETS if is_about_offsets else None)
    if options.cancelled_statuses and "cancelled_status" not in cells.used_options:
        yield unused("cancelled_status", min(options.cancelled_statuses), "no row has that status")
    for code in [*options.airports, *options.aliases]:
        if code not in options.request_airports and f"airport {code}" not in cells.used_options:
            yield unused("airport", code, "no flight uses that code")
    read = fields_read(cells)
    for field, name in options.columns.items():
        if name and field not in read:
            lacking = "zone" if field.endswith("time_zone") else "day"
            why = f"the times have their {lacking} without it"
            remedy = _FALSE_OFFSETS if lacking == "zone" else None
            yield unused("column", f"{field}={name}", why, remedy)
