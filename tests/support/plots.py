"""What the tests of pictures share. Without Matplotlib, importing this skips them."""

import pytest

import largeclaims as lc
from support import ROOT

Figure = pytest.importorskip("matplotlib.figure").Figure

TOP3 = lc.Largest(3)

CLAIMS = lc.read_claims(ROOT / "examples" / "synthetic_claims.csv")


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_data()
