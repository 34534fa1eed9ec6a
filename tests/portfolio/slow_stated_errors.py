"""The stated errors of every figure, on many more seeded models."""

import pytest
from support.errors import check_figures_against_every_year


@pytest.mark.parametrize("seed", range(40, 1000))
def test_every_figure_against_every_year(seed):
    check_figures_against_every_year(seed)
