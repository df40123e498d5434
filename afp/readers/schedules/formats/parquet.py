"""The rows of a Parquet file, with each cell as the text that a CSV file would hold."""

from collections.abc import Iterator
from typing import Any

from afp.readers.schedules.columns.field_names import OPTIONAL_FIELDS
from afp.readers.schedules.columns.layout import MAX_COLUMNS, Row
from afp.readers.schedules.errors import ScheduleError, ScheduleTooLargeError
from afp.readers.schedules.formats.expansion import Quotas
from afp.readers.schedules.formats.records import cell_text

MAGIC = b"PAR1"

_ROWS_AT_ONCE = 256


def rows(data: bytes, max_bytes: int, quotas: Quotas) -> Iterator[Row]:
    """Stream a header and the rows. The parts of a struct are columns with dotted names."""
    try:
        import pyarrow
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise ScheduleError(
            "The file is Parquet, which needs the extra `parquet`. Run pip install '.[parquet]' in "
            "the planner's folder, or save the file as CSV."
        ) from None
    try:
        file = ParquetFile(pyarrow.BufferReader(data))
        max_bytes = min(max_bytes, quotas.unpacked_bytes.limit)
        groups = list(map(file.metadata.row_group, range(file.num_row_groups)))
        _check_size(sum(group.total_byte_size for group in groups), max_bytes)
        chunks = [[group.column(index) for index in range(group.num_columns)] for group in groups]
        quotas.cells.check(sum(chunk.num_values for group in chunks for chunk in group))
        _check_size(_measure_text_in_lists(data, file.schema, chunks), max_bytes)
        # Every row of a batch may repeat one long value, and a batch is decoded all at once.
        max_row_bytes = max(
            (_compute_max_row_bytes(group, file.schema) for group in chunks), default=1
        )
        batch_size = min(max(max_bytes // max_row_bytes, 1), _ROWS_AT_ONCE)
        paths = [path for field in file.schema_arrow for path in _paths(field)][:MAX_COLUMNS]
        yield [".".join(path) for path in paths]
        size = 0
        for batch in file.iter_batches(batch_size, use_threads=False):
            size += batch.nbytes
            _check_size(size, max_bytes)
            quotas.cells.consume(batch.num_rows * len(paths))
            values = {name: batch.column(name).to_pylist() for name in {path[0] for path in paths}}
            columns = [[_cell(value, path[1:]) for value in values[path[0]]] for path in paths]
            yield from map(list, zip(*columns, strict=True))
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise ScheduleError(
            f"The Parquet file is damaged or cut short ({type(error).__name__}). Save it again, "
            "or as CSV."
        ) from None


def _measure_text_in_lists(data: bytes, schema: Any, chunks: list[list[Any]]) -> int:
    """Return the decoded size of dictionary-encoded text in lists, which one row may repeat."""
    import pyarrow
    from pyarrow.parquet import ParquetFile

    byte_count = 0
    for index, column in enumerate(schema):
        if not column.max_repetition_level or column.physical_type != "BYTE_ARRAY":
            continue
        file = ParquetFile(pyarrow.BufferReader(data), read_dictionary=[column.path])
        for group_index, group in enumerate(chunks):
            if group[index].has_dictionary_page:
                table = file.read_row_group(group_index, [column.path], use_threads=False)
                byte_count += sum(map(_measure_dictionary_text, table.column(0).chunks))
    return byte_count


def _measure_dictionary_text(array: Any) -> int:
    """`array` has one leaf column, inside any lists and structs."""
    from pyarrow import compute, types

    while array.type.num_fields:
        array = array.field(0) if types.is_struct(array.type) else array.values
    if not types.is_dictionary(array.type):
        return int(array.nbytes)
    return compute.sum(compute.binary_length(array.dictionary).take(array.indices)).as_py() or 0


def _compute_max_row_bytes(chunks: list[Any], schema: Any) -> int:
    """Return an upper bound on one row's text, since no value is larger than its column chunk."""
    text_chunks = (chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY")
    fixed_bytes = sum(max(column.length, 0) for column in schema)
    return int(1 + fixed_bytes + sum(chunk.total_uncompressed_size for chunk in text_chunks))


def _paths(field: Any) -> list[tuple[str, ...]]:
    import pyarrow

    if not pyarrow.types.is_struct(field.type) or field.name in OPTIONAL_FIELDS:
        return [(field.name,)]
    return [(field.name, *path) for part in field.type for path in _paths(part)]


def _cell(value: Any, path: tuple[str, ...]) -> str:
    for step in path:
        value = value and value[step]
    return cell_text(value)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise ScheduleTooLargeError(
            f"The Parquet file unpacks to more than the limit of {limit >> 20} MB."
        )
