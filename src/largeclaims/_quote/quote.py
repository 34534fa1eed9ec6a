"""A priced report, and the forms in which it can be had."""

import json
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from importlib import import_module
from typing import Any

from largeclaims import _words as words
from largeclaims._fitting.result import Fit
from largeclaims._model import display
from largeclaims._model.cover_base import Cover
from largeclaims._model.value import Value
from largeclaims._quote import layout, records, rendering


class Quote(Value):
    """What `price` returns. It prints as the table of ``largeclaims price``, in a notebook too.

    Attributes
    ----------
    fit : Fit
        The model that was priced. Its ``portfolio`` answers any further question.
    covers : tuple of covers
    warnings : tuple of str
        About the listing, the fit and each price.
    notes : tuple of str
        What the figures take in, and why any is infinite or simulated.
    """

    fit: Fit
    covers: tuple[Cover, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _report: dict[str, Any]

    def __init__(self, fit: Fit, covers: Sequence[Cover], report: Mapping[str, Any]) -> None:
        self.__dict__.update(
            fit=fit,
            covers=tuple(covers),
            warnings=tuple(report["warnings"]),
            notes=tuple(report["notes"]),
            _report=deepcopy(dict(report)),
        )

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        # The figures are stored, so that a quote stays what was signed.
        return partial(Quote, fit=self.fit, covers=self.covers, report=self._report), ()

    def _key(self) -> tuple[object, ...]:
        return self.fit, json.dumps(self._report)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of ``largeclaims price --json``, as a new dict.

        As there, a figure that is not finite is the text ``"inf"`` or ``"nan"``, which `float`
        reads.
        """
        plain: dict[str, Any] = records.plain(self._report)
        return plain

    def to_frame(self) -> Any:
        """A pandas DataFrame with the columns of the command's CSV.

        It has a row for each cover, and a last one for a programme.
        """
        try:
            pandas = import_module("pandas")
        except ImportError as error:
            raise ImportError(
                "to_frame needs pandas: pip install pandas, or use to_dict", name="pandas"
            ) from error
        return pandas.DataFrame(records.rows(self._report))

    def __repr__(self) -> str:
        covers, claims = (
            words.counted(len(self.covers), "cover"),
            words.counted(len(self.fit.claims), "claim"),
        )
        return f"<Quote for {covers} on {claims}: print it for the table>"

    def __str__(self) -> str:
        return rendering.as_text(layout.laid_out(self._report, self.covers))

    _repr_pretty_ = display.pretty

    def _repr_html_(self) -> str:
        return rendering.as_html(layout.laid_out(self._report, self.covers))
