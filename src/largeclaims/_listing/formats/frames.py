"""The tables of pandas, polars and Arrow, and Parquet files. No such package is a dependency."""

import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, NamedTuple

from largeclaims._listing.arrays import as_array, cells_of
from largeclaims._listing.cells import Cell, Rows, shown, tidy
from largeclaims._listing.formats import sheet
from largeclaims._listing.formats.sheet import Refusal, damage_named

PARQUET = b"PAR1"

_ROWS_AT_ONCE = 50_000
_DATED = re.compile("date|timestamp")
_UNNAMED_INDEX = "__index_level_"


class Frame(NamedTuple):
    header: list[str]
    columns: Sequence[Any]
    length: int

    def rows(self) -> Rows:
        for start in range(0, self.length, _ROWS_AT_ONCE):
            part = (self._part(index, start) for index in range(len(self.columns)))
            yield from enumerate(zip(*part, strict=True), start + 1)

    def _part(self, index: int, start: int) -> list[Cell]:
        try:
            column = getattr(self.columns[index], "iloc", self.columns[index])
            return cells_of(as_array(column[start : start + _ROWS_AT_ONCE]))
        except (ArithmeticError, LookupError, NotImplementedError, ValueError) as error:
            raise ValueError(
                f"column {index + 1} ({shown(self.header[index])}) has a value that cannot be "
                f"read ({shown(error)}): correct the column, or leave it out of the table"
            ) from None


def as_frame(source: object) -> Frame | None:
    """None for anything but a table."""
    for kind in type(source).__mro__:
        convert = _TABLES.get((kind.__module__.partition(".")[0], kind.__name__))
        if convert:
            return convert(source)
    return None


def _from_pandas(table: Any) -> Frame:
    """The index follows the columns, if it has a name or holds dates."""
    labels = [name if isinstance(name, tuple) else (name,) for name in table.columns]
    header = [tidy(" ".join(map(str, parts))) for parts in labels]
    columns = [table.iloc[:, i] for i in range(len(header))]
    for level, name in enumerate(table.index.names):
        values = table.index.get_level_values(level)
        is_dated = values.inferred_type in ("datetime64", "datetime", "date", "period")
        if (name is not None or is_dated) and str(name) not in header:
            header.append("" if name is None else tidy(str(name)))
            columns.append(values.to_series())
    return Frame(header, columns, len(table))


def _from_polars(table: Any) -> Frame:
    return Frame(list(map(tidy, table.columns)), table.get_columns(), table.height)


def _from_arrow(table: Any) -> Frame:
    header = ["" if name.startswith(_UNNAMED_INDEX) else name for name in table.column_names]
    kept = [i for i, name in enumerate(header) if name or _DATED.search(str(table.schema[i].type))]
    return Frame([tidy(header[i]) for i in kept], [table.column(i) for i in kept], table.num_rows)


_TABLES: dict[tuple[str, str], Callable[[Any], Frame]] = {
    ("pandas", "DataFrame"): _from_pandas,
    ("pandas", "Series"): lambda column: _from_pandas(column.to_frame(column.name or "")),
    ("polars", "DataFrame"): _from_polars,
    ("polars", "LazyFrame"): lambda table: _from_polars(table.collect()),
    ("pyarrow", "Table"): _from_arrow,
    ("pyarrow", "RecordBatch"): _from_arrow,
}


def from_parquet(data: bytes) -> Frame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise ValueError(
            "the file is a Parquet file, and reading one needs pyarrow: "
            'in the source folder, run pip install ".[parquet]"'
        ) from None
    with damage_named("a Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        cells = sum(group.num_rows for group in groups) * about.num_columns
        if cells > sheet.MAX_SHEET_CELLS:
            raise Refusal(f"the table has more than the limit of {sheet.MAX_SHEET_CELLS:,} cells")
        sheet.check_unpacked(sum(group.total_byte_size for group in groups), "table")
        sheet.check_unpacked(_repeated_bytes(data, file.schema), "table")
        table = file.read(use_threads=False)
        table.validate(full=True)
        if _needs_pandas(table):
            return _from_pandas(table.to_pandas(integer_object_nulls=True))
        return _from_arrow(table)


def _repeated_bytes(data: bytes, schema: Any) -> int:
    """Of the texts that the file stores once, when each row has its own copy."""
    from pyarrow import compute, parquet

    # A row group would tell which columns have a dictionary, but aborts the process if damaged.
    stored = (schema.column(i) for i in range(len(schema)))
    names = {each.path for each in stored if each.physical_type == "BYTE_ARRAY"}
    file = parquet.ParquetFile(io.BytesIO(data), read_dictionary=list(names))
    total = 0
    for name in names:
        # Not every column can be read so. If it is damaged, the full reading says that.
        with suppress(OSError, NotImplementedError):
            for column in file.read([name], use_threads=False).columns:
                for part in filter(lambda part: hasattr(part, "dictionary"), column.chunks):
                    lengths = compute.binary_length(part.dictionary).take(part.indices)
                    total += compute.sum(lengths, min_count=0).as_py()
    return total


def _needs_pandas(table: Any) -> bool:
    """pandas stores a period as a bare count, and an index that counts up by one as a remark."""
    notes = table.schema.pandas_metadata or {}
    kinds = (str(column["numpy_type"]) for column in notes.get("columns", ()))
    ranges = (index for index in notes.get("index_columns", ()) if isinstance(index, dict))
    has_periods = any(kind.startswith("period") for kind in kinds)
    if find_spec("pandas"):
        return has_periods or any(index["name"] for index in ranges)
    if has_periods:
        raise Refusal("the table has a column of pandas periods: install pandas to read it")
    return False
