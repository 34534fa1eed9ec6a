"""A sweep's rows as CSV or Parquet. A chunk is packed where it was computed, and written here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import product
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np

from largeclaims._grids import Axes, Results, crossed, from_extra, shape_of

Write: TypeAlias = Callable[[Any], object]
_PARQUET_BATCH = 2**15  # values that the writer takes at once


class Format(NamedTuple):
    rows: int
    """The most in a chunk."""
    pack: Callable[[Axes, Results], Any]
    writer: Callable[[BinaryIO, Axes, Sequence[str]], AbstractContextManager[Write]]


def _lines(axes: Axes, results: Results) -> bytes:
    """repr gives the shortest text that reads back as the same double."""
    points = map(",".join, product(*(map(repr, values.tolist()) for values in axes.values())))
    columns = (map(repr, values.ravel().tolist()) for values in results.values())
    return ("\n".join(map(",".join, zip(points, *columns, strict=True))) + "\n").encode()


@contextmanager
def _csv_writer(file: BinaryIO, axes: Axes, quantities: Sequence[str]) -> Iterator[Write]:
    file.write(",".join([*axes, *quantities]).encode() + b"\n")
    yield file.write


def _arrays(axes: Axes, results: Results) -> tuple[Axes, Results]:
    return axes, results


@contextmanager
def _parquet_writer(file: BinaryIO, axes: Axes, quantities: Sequence[str]) -> Iterator[Write]:
    arrow = from_extra("pyarrow", "Parquet output")
    parquet = from_extra("pyarrow.parquet", "Parquet output")
    # An axis goes in as its values and their numbers, which spares the writer a search for each
    # row. With no Arrow schema in the file, it is read back as a plain column.
    types = {name: arrow.from_numpy_dtype(values.dtype) for name, values in axes.items()}
    schema = arrow.schema(
        [arrow.field(name, arrow.dictionary(arrow.int32(), kind)) for name, kind in types.items()]
        + [arrow.field(name, arrow.float64()) for name in quantities]
    )

    def write(chunk: tuple[Axes, Results]) -> None:
        own, results = chunk
        distinct = {name: np.unique(values, return_inverse=True) for name, values in own.items()}
        numbers = crossed({name: x[1].astype(np.int32) for name, x in distinct.items()})
        columns = [
            arrow.DictionaryArray.from_arrays(
                np.broadcast_to(numbers[name], shape_of(own)).ravel(), values, safe=False
            )
            for name, (values, _) in distinct.items()
        ]
        columns += [np.broadcast_to(values, shape_of(own)).ravel() for values in results.values()]
        writer.write_table(arrow.Table.from_arrays(columns, schema=schema))

    writer = parquet.ParquetWriter(
        file,
        schema,
        use_dictionary=list(axes),
        store_schema=False,
        # The results' digits are as good as random, so compressing them only costs time.
        compression=dict.fromkeys(axes, "snappy") | dict.fromkeys(quantities, "none"),
        write_batch_size=_PARQUET_BATCH,
    )
    try:
        yield write
    except BaseException:
        # The file closes first: the writer would add the footer that makes it readable.
        for closing in (file, writer):
            with suppress(OSError, ValueError):
                closing.close()
        writer.is_open = False
        raise
    writer.close()


FORMATS = {
    ".csv": Format(2**15, _lines, _csv_writer),
    ".parquet": Format(2**19, _arrays, _parquet_writer),
}
