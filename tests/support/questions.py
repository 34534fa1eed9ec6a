"""Every question about a cover, as a function of a book, the cover and keywords."""

import largeclaims as lc
from largeclaims._portfolio.portfolio import PRINCIPLES

_ALONE = "mean var std skewness initial_premium reinstatement_premium"


def _question(name, *arguments):
    return lambda book, cover, **options: getattr(book, name)(cover, *arguments, **options)


OF_COVERS = {
    **{name: _question(name) for name in _ALONE.split()},
    **{name: _question(name, lc.Total()) for name in ("cov", "corr")},
    **{name: _question(name, 0.8) for name in ("value_at_risk", "tail_value_at_risk")},
    **{f"premium {name}": _question("premium", name, 0.1) for name in PRINCIPLES},
}
