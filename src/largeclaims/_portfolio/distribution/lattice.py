"""The distribution function from a lattice, for the places where it is rough.

Each claim is shared between its two nearest points so as to keep its mean. The cumulative law
on the lattice is then the average of the true one over each cell, to second order. The years
that pay on one claim are added exactly, and so are those made of atoms that lie on the lattice.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._portfolio.distribution import convolution, nodes
from largeclaims._portfolio.distribution.convolution import MOST_ROWS, Sizes
from largeclaims._portfolio.distribution.model import Model, common_step
from largeclaims._portfolio.distribution.solver import Curve, Solver, Task
from largeclaims._portfolio.distribution.table import SAME, Table
from largeclaims._portfolio.distribution.transform import Complex, power_sum, short_year_masses

_FEWEST_CELLS = 256
_MOST_CELLS = 2**22
_GRADED_CELLS = 4
_EARLY = 0.5 - 0.5 / 3**0.5  # the first of two Gauss points
_FOUR_POINTS, _FOUR_WEIGHTS = np.polynomial.legendre.leggauss(4)


def _atoms_above(model: Model, x: Array) -> Array:
    beyond = np.append(np.cumsum(model.atom_masses[::-1])[::-1], 0)
    return beyond[np.searchsorted(model.atoms, x, "right")]


def _atom_averages(model: Model, origin: Array, step: float, length: int) -> Array:
    """The part of `cell_averages` that is due to the atoms."""
    knots = np.append(0, model.atoms)
    areas = np.append(0, np.cumsum(np.diff(knots) * _atoms_above(model, knots[:-1])))
    return np.asarray(
        np.diff(np.interp(origin + step * np.arange(length + 1), knots, areas)) / step
    )


def cell_averages(model: Model, origin: Array, step: float, length: int) -> Array:
    """The survival function's average over each cell, from each of a column of origins."""

    def survival(x: Array) -> Array:
        values = np.exp(-model.size._hazard(x))
        return values - _atoms_above(model, x) if model.atoms.size else values

    cells = origin + step * np.arange(length)
    averages = (survival(cells + step * _EARLY) + survival(cells + step * (1 - _EARLY))) / 2
    # Just above the smallest claim a cell may be far wider than the claims' own scale.
    lowest = max(float(model.size._quantile(0.0) - origin.min()), 0.0) / step
    if (first := int(min(lowest, length))) + _GRADED_CELLS <= length:
        whole = first + np.arange(_GRADED_CELLS + 1.0)
        edges = np.unique(np.append(whole, lowest + np.append(0, 2.0 ** -np.arange(-1, 44))))
        widths = np.diff(edges)
        points = (edges[:-1, None] + widths[:, None] * (_FOUR_POINTS + 1) / 2).ravel()
        parts = survival(origin + step * points) * np.outer(widths, _FOUR_WEIGHTS / 2).ravel()
        starts = 4 * np.searchsorted(edges, whole[:-1])
        averages[..., first : first + _GRADED_CELLS] = np.add.reduceat(parts, starts, axis=-1)
    return np.asarray(
        averages + _atom_averages(model, origin, step, length) if model.atoms.size else averages
    )


class Circle:
    """FFTs of lattice laws, damped so that little wraps round."""

    def __init__(self, length: int, tolerance: float) -> None:
        self.length = length
        self.points = fft.next_fast_len((2 if tolerance >= 1e-8 else 4) * length, real=True)
        self.damping = (tolerance / 100) ** (np.arange(length) / self.points)

    def forward(self, masses: Array) -> Complex:
        return np.asarray(fft.rfft(masses * self.damping, self.points))

    def back(self, values: Complex) -> Array:
        return np.asarray(fft.irfft(values, self.points)[: self.length] / self.damping)


class Lattice(Solver):
    """With a `unit`, the step is a power-of-two part of it, so that the atoms lie on points.

    A pivot that is paid c times lands on every c-th point. Few other claims do not smooth that
    out, so the law can be had on steps `split` into c parts, and gathered afterwards.
    """

    def __init__(self, task: Task, unit: float | None, split: int = 1) -> None:
        super().__init__(task)
        self.unit, self.split = unit, split
        self.safety = 5.0 if self.model.atoms.size and not unit else 2.0
        self.passband = np.inf if unit else 1.0  # in radians a step
        self.gain = 5.0 if unit else 14.0
        self._plain = lru_cache(3)(self._one_step)
        self._rows_below = lru_cache(None)(self._count_rows)

    @classmethod
    def all_for(cls, task: Task) -> list["Lattice"]:
        model = task.model
        units = {None, model.lattice}
        if model.lattice and model.breaks.size < 200:  # better still with the kinks on it too
            kinks = model.size._quantile(np.append(0, model.breaks[model.breaks > 0]))
            lowest = kinks[kinks > 0].min(initial=model.atoms[0])
            units.add(common_step(np.append(model.atoms, lowest)))
        solvers = [cls(task, unit) for unit in sorted(units, key=lambda unit: unit or 0.0)]
        if model.copies > 1:
            solvers += [cls(task, each.unit, model.copies) for each in solvers]
        return solvers

    def _step(self, high: float, level: int) -> float:
        step = high / _FEWEST_CELLS
        if self.unit:
            step = self.unit * 2.0 ** min(np.floor(np.log2(step / self.unit)), -2)
        return float(step / 2**level)

    def _rows(self, high: float) -> int:
        """Rounding up lets all levels of a window share one count."""
        return self._rows_below(float(2 ** (np.ceil(6 * np.log2(high)) / 6)))

    def _count_rows(self, high: float) -> int:
        """The most claims that a year within the window has beside its pivot, and one."""
        model, small = self.model, self.task.small
        lowest = float(model.size._quantile(0.0))
        claims = model.most_claims(float(-np.expm1(-model.size._hazard(high))), small)
        claims = int(min(claims, 1.01 * high / lowest + 1 if lowest else claims))
        if model.kind == "top":
            return min(claims + 1, model.rank)
        return max(min(claims, self.task.most_claims - model.rank + 1), 1)

    def _pivots(self, level: int) -> tuple[Array, Array, Array]:
        """The amounts, survival probabilities and weights of the pivot's nodes."""
        zone = self.task.zone
        assert zone is not None
        edges = nodes.all_edges(
            self.model, level - 1, self.task.small, np.empty(0), zone.edges(level - 1)
        )
        edges = edges[(edges >= zone.z[0]) & (edges <= zone.z[-1])]
        at = nodes.Nodes.between(self.model, edges[:-1], edges[1:])
        weights = at.pivot_weights(self.model)
        kept = weights > self.task.small / max(weights.size, 1)
        return at.x[kept], at.u[kept], weights[kept]

    def cost(self, low: float, high: float, level: int) -> float:
        cells, model = self.split * high / self._step(high, level), self.model
        if cells > _MOST_CELLS:
            return np.inf
        if model.kind == "each":
            return 1e6 + 400 * cells
        if model.kind == "excess":
            pivots = 250 * 1.4**level + 16 * model.breaks.size * model.weighty
            return 3e6 + cells * pivots * (150 if model.atoms.size else 70)
        rows = self._rows(high)
        if rows > MOST_ROWS or model.rank > 10_000:
            return np.inf
        room = max(1 - (1 + model.copies) * model.lowest / high, 0.2)
        return 3e6 + cells * (600 * rows + 0.25 * cells * (rows - 1) * room**2 / model.copies)

    def _each(self, masses: Array, circle: Circle) -> Array:
        claim = self.model.t * (circle.forward(masses) - 1)
        values = core.compound_transform(claim.view(np.float64), self.model.dispersion, 0.0, 0.0)
        return circle.back(values + 1) - self.model.count._mass(1.0) * masses

    def _excess(self, masses: Array, circle: Circle, step: float, level: int, atoms: bool) -> Array:
        model = self.model
        first, short = short_year_masses(model, self.task.small, 2)
        claim = circle.forward(masses)
        values = (
            power_sum(short, first, np.log(np.where(claim == 0, 1e-300, claim)), 0.0) + short.sum()
        )
        amounts, shares, weights = self._pivots(level)
        if atoms:
            nearest = model.atoms.take(
                np.searchsorted(model.atoms, amounts * (1 - SAME)), mode="clip"
            )
            weights = weights * (abs(nearest - amounts) <= SAME * amounts)
        rows = np.flatnonzero(weights)
        for part in np.array_split(rows, len(rows) * circle.length // 2**17 + 1):
            y, u = amounts[part, None], shares[part, None]
            if not part.size:
                continue
            if atoms:  # the claims above the pivot that tie with it pay 0
                averages = _atom_averages(model, y, step, circle.length)
                total = (
                    u
                    - np.exp(-model.size._hazard(y * (1 + SAME)))
                    + _atoms_above(model, y * (1 + SAME))
                )
            else:
                averages, total = cell_averages(model, y, step, circle.length), u
            excess = -np.diff(averages, prepend=total) / u
            values += weights[part] @ circle.forward(excess) ** (model.rank - 1)
        law = circle.back(values)
        law[0] += model.count._mass(0.0)
        return law

    def _law(self, sizes: Sizes, step: float, length: int, level: int, atoms: bool) -> Array:
        """The probabilities at the points, but for the years that pay on one claim."""
        model = self.model
        if model.kind in ("each", "excess"):
            masses = convolution.binned(sizes.points, sizes.masses, length)
            circle = Circle(length, self.task.tolerance)
            if model.kind == "each":
                return self._each(masses, circle)
            return self._excess(masses, circle, step, level, atoms)
        method = convolution.top_law if model.kind == "top" else convolution.rest_law
        law = method(model, sizes, self._rows(step * length), length, self.task.small * 10)
        law[0] += model.zero
        return law

    def curve(self, low: float, high: float, level: int) -> Curve:
        curve = self._plain(high, level)
        if self.safety > 2 or (self.unit and not level):
            return curve
        # Unless atoms lie off the points, the error goes as the step squared: Richardson's rule.
        fine = curve.table
        coarse = self._plain(high, level - 1).table.halved()
        better = (a + (a - b[: len(a)]) / 3 for a, b in zip(fine[1:], coarse[1:], strict=True))
        return curve._replace(table=Table(fine.knots, *better))

    def _one_step(self, high: float, level: int) -> Curve:
        model, step = self.model, self._step(high, level)
        cells = 4 * int(np.ceil(high / step / 4 - 1e-9))
        step, length = step / self.split, (cells + 2) * self.split
        above = np.minimum.accumulate(
            np.clip(cell_averages(model, np.zeros(1), step, length), 0, 1)
        )
        masses = -np.diff(above, prepend=1.0)
        sizes = Sizes(np.arange(length, dtype=np.float64), masses, above).take(masses > 1e-300)
        law = self._law(sizes, step, length, level, False)

        atomic = np.zeros(length)
        atomic[0], exact = model.zero, self._exact()
        if self.unit:
            survival = np.exp(-model.size._hazard(model.atoms * (1 + SAME)))
            sizes = Sizes(np.round(model.atoms / step), model.atom_masses, survival)
            atomic = self._law(sizes.take(sizes.points < length), step, length, level, True)
            points = np.arange(0, length, round(self.unit / step))
            exact += (Table.steps(points.astype(np.float64) * step, np.maximum(atomic[points], 0)),)
        averages = np.cumsum(law - atomic).reshape(-1, self.split).mean(axis=1)
        step *= self.split
        knots = step * np.arange(cells + 1.0)
        if self.unit:
            table = Table.from_averages_between(knots, averages[:cells], round(self.unit / step))
        else:
            table = Table.from_averages(knots, averages).raised(model.zero)
        passband = self.passband / step
        return Curve(table, exact, self.task.tolerance / 20, passband)

    def _exact(self) -> tuple[Table, ...]:
        return (self.task.one_claim,)


class Gap(Lattice):
    """ECOMOR of one claim needs no convolution: it is one integral over the second claim."""

    def cost(self, low: float, high: float, level: int) -> float:
        return float(1e5 + 4e5 * 2.8**level)

    def curve(self, low: float, high: float, level: int) -> Curve:
        model, knots = self.model, np.linspace(0, high, (32 << level) + 1)
        amounts, shares, weights = self._pivots(level)
        values, slopes = np.empty((2, len(knots)))
        for part in np.array_split(np.arange(len(knots)), len(knots) * len(amounts) // 2**16 + 1):
            x = knots[part, None] + amounts
            survival = np.exp(-model.size._hazard(x)) / shares
            values[part] = (1 - survival) @ weights
            slopes[part] = (
                np.where(survival > 0, survival * model.size._hazard_rate(x), 0.0) @ weights
            )
        table = Table.smooth(knots, values + model.zero, slopes)
        return Curve(table, self._exact(), self.task.tolerance / 20, np.inf)
