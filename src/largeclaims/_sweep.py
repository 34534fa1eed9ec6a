"""A function of named axes over their grid, a chunk at a time: here, or lazily on Dask."""

import inspect
import math
import operator
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks, poisson_pareto
from largeclaims._grids import (
    UFUNC_AXES,
    Axes,
    Results,
    chunks,
    closed_form,
    crossed,
    from_extra,
    naming_failures,
    shape_of,
)
from largeclaims._kernels.threads import threads
from largeclaims._model.value import block_shape, blocks
from largeclaims._portfolio.effort import Slow, slow_questions
from largeclaims._portfolio.figure import Figure

if TYPE_CHECKING:
    import xarray

_RANKS = ("m", "n")
_OPTIONS = ("lazy", "chunk_size")
_MAX_CHUNKS = 10**6  # Dask holds a few kilobytes for each
_USUAL_CHUNK = 2**20
_SLOW_CHUNK = 64  # values at risk, which then outweigh Dask's millisecond for a task
_MOST_SLOW_CHUNKS = 2**12
_MOST_TERMS = 2**14  # that a chunk grows for


def sweep(
    function: Callable[..., Any],
    /,
    *,
    lazy: bool = False,
    chunk_size: int | None = None,
    **axes: ArrayLike,
) -> "xarray.Dataset":
    """Evaluate a function at every point of a grid, a chunk at a time.

    Needs the ``sweep`` extra.

    Parameters
    ----------
    function : callable
        A ufunc of `poisson_pareto`, or a function that takes the axes as keywords. It gets a
        piece of each axis as a read-only array, shaped to broadcast against the others, and
        must treat each point on its own. It returns an array, or a dict of arrays by name.
    lazy : bool, default False
        If true, only the first point is evaluated now, and the variables are Dask arrays. They
        are computed on the Dask client that is active then, or else on Dask's own threads.
        Each task keeps to one thread.
    chunk_size : int, optional
        The most points in one call of `function`. The default is 2**20, but a lazy sweep that
        asks for a value at risk, or prices annual terms, takes far fewer. Lower it for another
        slow function, so that there are chunks for all the workers. For a ufunc it changes no
        result, and a chunk always holds up to 32 values of ``n`` and of ``m``, because they
        share their work. So do a treaty's terms, whose axes a lazy sweep cuts last.
    **axes : array_like
        Numbers in one dimension, or a single number, which adds no dimension. No axis can be
        named ``lazy`` or ``chunk_size``: a function with such a parameter is refused.

    Returns
    -------
    xarray.Dataset
        The dimensions are the axes, in the order given. There is a variable for each key of a
        dict. A lone array takes the function's name, or ``value`` if it has none. Booleans
        stay booleans, and other results are doubles. A `Figure` gives a second variable, whose
        name ends in ``_error``.

    Raises
    ------
    ValueError
        If `function` raises it. The message then ends with the first point that fails.

    Examples
    --------
    >>> grid = lc.sweep(lc.poisson_pareto.total_corr, n=[1, 2, 3], alpha=[2.5, 3.0], t=10)
    >>> grid.total_corr.dims
    ('n', 'alpha')

    >>> def top(n, alpha):
    ...     book = lc.Portfolio(lc.Poisson(100), lc.Pareto(alpha))
    ...     return {"mean": book.mean(lc.Largest(n)), "std": book.std(lc.Largest(n))}
    >>> grid = lc.sweep(top, n=range(1, 11), alpha=[2.5, 3.0], lazy=True)
    >>> round(float(grid["mean"].sel(n=3, alpha=2.5)), 2)
    19.54
    """
    _check_call(function, axes)
    if not isinstance(lazy, bool | np.bool_):
        raise ValueError(f"lazy is an option, not an axis: it must be True or False, got {lazy!r}")
    if chunk_size is not None and np.ndim(chunk_size):
        raise ValueError("chunk_size is an option, not an axis: it must be a single number")
    size = None if chunk_size is None else int(_checks.whole("chunk_size", chunk_size, 1, 2**40))
    labels = {name: _axis(name, values) for name, values in axes.items()}
    grid = {name: values for name, values in labels.items() if values.ndim}
    fixed = {name: values.item() for name, values in labels.items() if not values.ndim}
    xr = from_extra("xarray", "lc.sweep")
    job = _Job(function, tuple(grid), fixed, _columns(grid))
    results = (_on_dask if lazy else _here)(job, grid, size)
    dataset: xarray.Dataset = xr.Dataset(
        {name: (tuple(grid), values) for name, values in results.items()}, coords=labels
    )
    return dataset


def _columns(axes: Axes) -> int:
    """How many points have the same ranks."""
    return math.prod(len(values) for name, values in axes.items() if name not in _RANKS)


def _check_call(function: Callable[..., Any], axes: Mapping[str, object]) -> None:
    if not callable(function):
        raise TypeError(f"function must be callable, got {type(function).__name__}")
    if not axes:
        raise ValueError("give at least one axis, such as alpha=[2.5, 3.0]")
    if isinstance(function, np.ufunc):
        name = function.__name__
        if getattr(poisson_pareto, name, None) is not function:
            raise TypeError(f"the ufunc {name} has no names for its arguments: wrap it in a lambda")
        if set(axes) != set(UFUNC_AXES[name]):
            raise TypeError(
                f"{name} takes the axes {', '.join(UFUNC_AXES[name])}, got {', '.join(axes)}"
            )
        return
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):  # compiled functions may have no signature
        return
    for option in _OPTIONS:
        if option in parameters:
            raise TypeError(
                f"{option} is an option of sweep, so it cannot reach the function's parameter "
                "of that name: rename the parameter, or wrap the function in a lambda"
            )


def _axis(name: str, values: ArrayLike) -> NDArray[Any]:
    """A copy, so that a lazy sweep does not see later changes. Whole numbers stay whole."""
    try:
        array = np.array(values)
    except ValueError:  # ragged, which to_array puts into words
        array = np.array(None)
    if array.dtype.kind not in "biu" or np.ma.is_masked(values):
        array = _checks.to_array(name, values, "a number or a sequence of numbers").copy()
    elif array.dtype.kind != "b" and array.dtype.itemsize < 8:  # narrow ones overflow silently
        array = array.astype(np.int64)
    if array.ndim > 1 or not array.size:
        raise ValueError(
            f"{name} must be a number, or one or more in one dimension, got shape {array.shape}"
        )
    return array


@dataclass(frozen=True)
class _Job:
    """The function, with what turns pieces of the axes into its checked results."""

    function: Callable[..., Any]
    dimensions: tuple[str, ...]
    fixed: dict[str, Any]
    columns: int = 0  # of the whole grid

    @property
    def is_closed_form(self) -> bool:
        return isinstance(self.function, np.ufunc)

    @property
    def ranks(self) -> Sequence[int]:
        """The dimensions along which the work is shared."""
        names = _RANKS if self.is_closed_form else ()
        return [axis for axis, name in enumerate(self.dimensions) if name in names]

    def __call__(self, *pieces: NDArray[Any]) -> Results:
        axes = dict(zip(self.dimensions, pieces, strict=True))
        arguments = crossed(axes) | self.fixed
        if self.is_closed_form:
            name = self.function.__name__
            return {name: closed_form(name, arguments, self.columns)}
        returned = naming_failures(self.function, axes, self.fixed)
        if not isinstance(returned, Mapping):
            name = getattr(self.function, "__name__", "")
            returned = {
                name if name.isidentifier() and name not in arguments else "value": returned
            }
        if not returned:
            raise ValueError("the function must return at least one result, got an empty dict")
        returned = _with_errors(returned)
        for name in returned:
            if not isinstance(name, str) or name in arguments:
                raise ValueError(f"a result's name must be a string that no axis has, got {name!r}")
        return {name: _result(name, value, shape_of(axes)) for name, value in returned.items()}


def _with_errors(results: Mapping[Any, Any]) -> dict[Any, Any]:
    """A `Figure` is two results."""
    both = {}
    for name, result in results.items():
        both[name] = result.value if isinstance(result, Figure) else result
        if isinstance(result, Figure):
            if (key := f"{name}_error") in results:
                raise ValueError(f"the result {key!r} has the name of the error of {name!r}")
            both[key] = result.error
    return both


def _result(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    if isinstance(value, tuple | list):
        raise ValueError(
            f"the result {name!r} must be an array, got a {type(value).__name__}: "
            "return several results as a dict"
        )
    array = np.asarray(value)
    if array.dtype.kind != "b":
        array = _checks.to_array(f"the result {name!r}", value, "real numbers or booleans")
    if array.shape == shape:
        return array
    # With some dimensions missing, broadcasting could lay the values along the wrong axis.
    if array.ndim not in (0, len(shape)) or any(
        length not in (1, full) for length, full in zip(array.shape, shape, strict=False)
    ):
        raise ValueError(
            f"the result {name!r} must have one value for each point, "
            f"got shape {array.shape} for a chunk of shape {shape}"
        )
    return np.broadcast_to(array, shape).copy()


def _types(results: Results) -> dict[str, str]:
    return {name: values.dtype.name for name, values in results.items()}


def _alike(results: Results, types: dict[str, str]) -> Results:
    if _types(results) != types:
        raise ValueError(
            "the function must return the same names and types for every chunk, "
            f"got {types} and then {_types(results)}"
        )
    return results


def _here(job: _Job, grid: Axes, size: int | None) -> Results:
    if job.is_closed_form:  # it needs no memory but its result, so chunks would only add a copy
        with _in_memory(grid):
            return job(*grid.values())
    whole: Results = {}
    for place, axes in chunks(grid, size or _USUAL_CHUNK):
        results = job(*axes.values())
        if not whole:
            with _in_memory(grid):
                whole = {name: np.empty(shape_of(grid), x.dtype) for name, x in results.items()}
        for name, values in _alike(results, _types(whole)).items():
            whole[name][place] = values
    return whole


@contextmanager
def _in_memory(grid: Axes) -> Iterator[None]:
    try:
        yield
    except (MemoryError, ValueError):
        raise MemoryError(
            f"the results at {math.prod(shape_of(grid)):,} points do not fit in memory: "
            "pass lazy=True, and reduce or store them chunk by chunk"
        ) from None


@dataclass(frozen=True)
class _Task:
    """A job in a Dask worker. Dask runs a task on each core, so the kernels add no threads."""

    job: _Job
    types: dict[str, str]

    def __call__(self, *pieces: NDArray[Any]) -> Results:
        with threads(1):
            return _alike(self.job(*pieces), self.types)


def _axes_of_terms(job: _Job, grid: Axes, at_first: list[Slow]) -> Iterator[int]:
    """Those along which a second point needs no law that the first did not."""
    if not any(question.has_terms for question in at_first):
        return
    for axis, name in enumerate(grid):
        with slow_questions() as asked:
            job(*(values[: 1 + (own == name)] for own, values in grid.items()))
        if asked == at_first:
            yield axis


def _chunk_lengths(job: _Job, grid: Axes, size: int | None, at_first: list[Slow]) -> list[int]:
    """A slow job's chunks are filled with terms first, as one solved law serves them all."""
    shape, terms = shape_of(grid), list(_axes_of_terms(job, grid, at_first))
    if size is None:
        together = min(math.prod(shape[axis] for axis in terms), _MOST_TERMS)
        few = max(math.prod(shape) // _MOST_SLOW_CHUNKS, _SLOW_CHUNK, together)
        size = min(few, _USUAL_CHUNK) if at_first else _USUAL_CHUNK
    order = sorted(range(len(shape)), key=terms.__contains__)
    ordered = tuple(shape[axis] for axis in order)
    count = blocks(ordered, size, job.ranks)[1]
    if count > _MAX_CHUNKS:
        raise ValueError(
            f"a lazy sweep may have {_MAX_CHUNKS:,} chunks, not {count:,}: raise chunk_size"
        )
    lengths = block_shape(ordered, size, job.ranks)
    return [lengths[order.index(axis)] for axis in range(len(shape))]


def _on_dask(job: _Job, grid: Axes, size: int | None) -> dict[str, Any]:
    da = from_extra("dask.array", "a lazy sweep")
    with slow_questions() as asked:
        types = _types(job(*(values[:1] for values in grid.values())))
    lengths = _chunk_lengths(job, grid, size, asked)
    inputs: list[Any] = []
    for position, values in enumerate(grid.values()):
        inputs += da.from_array(values, chunks=lengths[position], name=False), (position,)
    empty = (0,) * len(grid)
    # Each block is a dict, so that one call serves all the variables. The name is fresh because
    # a hash of the function would miss the state that it reads, and a cluster reuses by name.
    together = da.blockwise(
        _Task(job, types),
        tuple(range(len(grid))),
        *inputs,
        name=f"sweep-{uuid.uuid4().hex}",
        meta=np.empty(empty, object),
        align_arrays=False,  # they share no axis, and aligning warns of the many chunks
    )
    return {
        name: together.map_blocks(operator.itemgetter(name), meta=np.empty(empty, dtype))
        for name, dtype in types.items()
    }
