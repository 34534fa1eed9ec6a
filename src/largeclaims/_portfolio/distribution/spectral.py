"""The distribution function from a few damped frequencies of its transform.

Damping keeps a heavy tail from wrapping round. Where the transform has not died away by the
last frequency, a smooth filter confines the error to the places where the law is rough.
"""

import numpy as np
from scipy import fft
from scipy.special import erfc

from largeclaims._portfolio.distribution.solver import Curve, Solver, Task
from largeclaims._portfolio.distribution.table import Table
from largeclaims._portfolio.distribution.transform import Complex, Frame, transform

_OVERSAMPLING = 8
_MARGIN = 1.35  # claims are followed this many windows, so that their cut is not felt inside


def frame_for(low: float, high: float, level: int, tolerance: float, small: float) -> Frame:
    # Undoing the damping multiplies rounding errors, so a fine tolerance takes a longer period.
    windows = 2 if tolerance >= 1e-8 else 4
    period = windows * (high - low)
    # The damping differs between levels, so that their comparison shows what wraps round.
    damping = (np.log(20 / tolerance) + 0.3 * level) / period
    return Frame(low, _MARGIN * (high - low), period, damping, 32 * windows << level, level, small)


def invert(values: Complex, frame: Frame, high: float, tolerance: float) -> tuple[Table, float]:
    """The function with those transform values, from the frame's start to `high`; its passband."""
    count, s = frame.frequencies, frame.s
    passband = float(s[-1].imag)
    if abs(values[-count // 8 :]).max() * np.exp(frame.damping * (high - frame.start)) > tolerance:
        steepness = np.sqrt(np.log(2000 / tolerance))
        values = values * erfc(steepness * (2 * np.arange(count) / count - 1)) / 2
        passband /= 2
    points = _OVERSAMPLING * count
    cells = round(points * (high - frame.start) / frame.period)
    x = (high - frame.start) / cells * np.arange(cells + 1)
    series = fft.irfft([values / s, values], points)[:, : len(x)]
    cdf, pdf = series * (np.exp(frame.damping * x) * points / frame.period)
    cdf -= cdf[-1] * np.exp(-frame.damping * frame.period)  # most of what wraps round
    return Table.smooth(np.append(frame.start + x[:-1], high), cdf, pdf), passband


class Spectral(Solver):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        # At a jump the error is half of it, and two levels differ by a fifth of it.
        self.safety = 4.0 if self.model.atoms.size or self.model.layer else 2.0

    def cost(self, low: float, high: float, level: int) -> float:
        count = frame_for(low, high, level, self.task.tolerance, 0).frequencies
        breaks = self.model.breaks.size
        terms = (8 if self.model.rank else 2) * (5 * count + 500) + breaks * (
            2 + 130 * self.model.weighty
        )
        return 1e6 + count * terms

    def curve(self, low: float, high: float, level: int) -> Curve:
        if level > 3:  # it may be what lies below the window that keeps the levels apart
            low = max(0.0, low - (high - low))
        tolerance = self.task.tolerance
        frame = frame_for(low, high, level, tolerance, self.task.small)
        values, doubt = transform(self.model, frame, self.task.zone)
        zero = 0.0 if low else self.model.zero
        table, passband = invert(values + (1 - zero), frame, high, tolerance)
        table = table.raised(zero)
        return Curve(table, (), doubt + tolerance / 20 * min(1.0, 1.1 - table.end[-1]), passband)
