"""A report for a program to read: as strict JSON holds it, and as flat rows."""

import math
from collections.abc import Mapping
from typing import Any

from largeclaims._quote import figures

# The columns that keep their place, whatever is added after them.
_LOSS = ("mean", "std", "value_at_risk", "tail_value_at_risk")
_FIRST = (
    *("cover", *_LOSS, "premium", "burning_cost", "total_corr", "betterment"),
    *("interval_low", "interval_high"),
    *(f"{prefix}_{key}" for prefix in ("retained", "gross") for key in _LOSS),
    "gross_burning_cost",
)
UNDERWRITING = (
    *(
        f"{name}_{key}"
        for name in ("attachment", "exhaustion")
        for key in ("chance", "return_period")
    ),
    *("claims_to_layer", "initial_premium", "reinstatement_premium", "rate_on_line"),
    *("loaded_initial_premium", "loaded_rate_on_line"),
)
"""They follow the others, and only some covers have them."""


def plain(item: object) -> Any:
    """A copy of dicts and lists, in which inf and nan are strings."""
    if isinstance(item, Mapping):
        return {key: plain(entry) for key, entry in item.items()}
    if isinstance(item, list | tuple):
        return [plain(entry) for entry in item]
    if isinstance(item, float):
        return float(item) if math.isfinite(item) else str(item)
    return item


def priced(report: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """The entries of the covers, and then that of any programme."""
    return [*report["covers"], *filter(None, [report.get("programme")])]


def rows(report: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One for each cover. Standard errors come last, and are None where a figure is exact."""
    flat = []
    for entry in priced(report):
        row = {key: value for key, value in entry.items() if key not in ("interval", "retained")}
        row["interval_low"], row["interval_high"] = entry["interval"]
        for prefix, loss in [("retained", entry["retained"]), ("gross", report["gross"])]:
            row |= {f"{prefix}_{key}": value for key, value in loss.items()}
        flat.append(row)
    keys = [*dict.fromkeys([*_FIRST, *(key for row in flat for key in row)])]
    keys.sort(key=lambda key: UNDERWRITING.index(key) if key in UNDERWRITING else -1)
    return [{key: row.get(key) for key in sorted(keys, key=figures.is_error_key)} for row in flat]
