"""Names that stored pickles hold. Nothing else may use them.

Release 6acb113 pickled some public functions, methods and results under the private modules
that defined them. Those modules are gone, and each name here leads to its public home.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_TOP, _EXTREMES = "largeclaims", "largeclaims.extremes"
# A former module, the public one, and the names. A package comes before its modules.
_MOVED = [
    ("_covers", _TOP, "Cover"),
    ("_data.claims", _TOP, "Claims"),
    (
        "_data.excess",
        _TOP,
        "ConstantExcessTest DeductibleEffect MeanExcess "
        "constant_excess_test deductible_effect mean_excess",
    ),
    ("_data.fitting", _TOP, "Fit GoodnessOfFit"),
    ("_data.maxima", _EXTREMES, "MaximaFit fit_maxima"),
    ("_data.maxima_comparison", _EXTREMES, "compare_premiums"),
    ("_data.maxima_empirical", _EXTREMES, "empirical_premium"),
    ("_data.reading", _TOP, "read_claims"),
    ("_distribution", _TOP, ""),
    ("_distribution.result", _TOP, "Distribution"),
    ("_portfolio", _TOP, "Portfolio"),
    ("_sizes", _TOP, ""),
    ("_sizes.base", _TOP, "Size"),
]


def _find(home: str, names: list[str], name: str) -> object:
    if name not in names:
        raise AttributeError(name)
    return getattr(import_module(home), name)


def forward_former_modules() -> None:
    """Call it once the package is loaded, as a former module's name may be a package's now."""
    for former, home, names in _MOVED:
        name = f"{_TOP}.{former}"
        module = sys.modules.setdefault(name, ModuleType(name))
        vars(module)["__getattr__"] = partial(_find, home, names.split())
