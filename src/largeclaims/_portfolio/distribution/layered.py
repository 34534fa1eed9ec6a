"""The lattice for what a layer of the n largest claims leaves.

Claims are low (up to the attachment), middle (within the layer) or high. One of the n largest
leaves its whole amount if it is low, the attachment if it is middle, and its amount less the
limit if it is high. A year's pivot is low or missing, middle, or high. The first and last kind
of year are sums of per-claim payments. The other takes one sweep for each number of high claims.
"""

import numpy as np
from scipy.special import binom

from largeclaims._checks import Array
from largeclaims._portfolio.distribution import convolution
from largeclaims._portfolio.distribution.convolution import MOST_ROWS, Sizes
from largeclaims._portfolio.distribution.lattice import Circle, Lattice, cell_averages
from largeclaims._portfolio.distribution.model import common_step
from largeclaims._portfolio.distribution.solver import Task
from largeclaims._portfolio.distribution.table import SAME, Table
from largeclaims._portfolio.distribution.transform import Complex


class Layered(Lattice):
    """The layer's ends must lie on the lattice. No part of the law is added apart."""

    def __init__(self, task: Task, unit: float, with_atoms: bool) -> None:
        super().__init__(task, unit)
        assert task.model.layer
        self.attachment, self.limit = task.model.layer.attachment, task.model.layer.limit
        self.most = task.most_claims
        self.with_atoms = with_atoms and bool(task.model.atoms.size)
        self.safety, self.passband = (2.0, np.inf) if with_atoms else (5.0, 1.0)

    @classmethod
    def all_for(cls, task: Task) -> list[Lattice]:
        model, layer = task.model, task.model.layer
        assert layer
        ends = np.array([layer.attachment, layer.limit])
        ends, lowest = ends[(ends > 0) & (ends < np.inf)], model.size._quantile(0.0)
        units = {common_step(ends): not model.atoms.size}
        for more in (model.atoms, np.append(model.atoms, lowest)):
            units[common_step(np.append(ends, more[more > 0]))] = True
        return [cls(task, unit, with_atoms) for unit, with_atoms in units.items() if unit]

    def cost(self, low: float, high: float, level: int) -> float:
        if self.most > MOST_ROWS:
            return np.inf
        sweeps = self.model.rank if self.attachment + self.limit < np.inf else 1
        cells = high / self._step(high, level)
        return sweeps * super().cost(low, high, level) + 10 * cells * self.most**2

    def _exact(self) -> tuple[Table, ...]:
        return ()

    def _per_claim_years(
        self, numbers: range, marked: Complex, others: Complex, shift: Complex
    ) -> Complex:
        """Years with so many marked claims, each after the n-th with a further `shift`."""
        total, n = np.zeros(len(marked), dtype=np.complex128), self.model.rank - 1
        for k in numbers:
            claims = np.arange(k, max(self.most, k) + 1.0)
            ways = self.model.count._mass(claims) * binom(claims, k)
            total += marked**k * shift ** max(k - n, 0) * np.polyval(ways[::-1], others)
        return total

    def _law(self, sizes: Sizes, step: float, length: int, level: int, atoms: bool) -> Array:
        model, n, circle = self.model, self.model.rank - 1, Circle(length, self.task.tolerance)
        ends = np.array([self.attachment, self.attachment + self.limit])
        first, last = np.round(ends / step)
        if atoms:
            sizes = sizes.take(slice(None if self.with_atoms else 0))
            reaching, beyond = np.exp(-model.size._hazard(ends * (1 + SAME)))
            excess = np.round((model.atoms - ends[1]) / step) * self.with_atoms
            kept = (excess > 0) & (excess < length)
            high = convolution.binned(excess[kept], model.atom_masses[kept], length)
        else:
            reaching = cell_averages(model, ends[:1], step, length)[0]
            above = (
                cell_averages(model, ends[1:], step, length) if last < np.inf else np.zeros(length)
            )
            beyond, high = above[0], -np.diff(above, prepend=above[0])

        def of(which: object) -> Complex:
            some = sizes.take(which)
            return circle.forward(convolution.binned(some.points, some.masses, length))

        def moved(points: float) -> Complex:
            return circle.forward((np.arange(length) == points) * 1.0)

        attached, excesses = moved(first), circle.forward(high)
        upper, no_shift = attached * (reaching - beyond + excesses), moved(0)
        values = self._per_claim_years(
            range(min(n, self.most) + 1), upper, of(sizes.points <= first), no_shift
        )
        if last < length:
            numbers = range(n + 1, self.most + 1)
            values += self._per_claim_years(
                numbers, attached * excesses, of(sizes.points <= last), moved(last - first)
            )

        if (room := int(length - n * first)) > first:
            middle = sizes.take(sizes.points <= last)
            middle = middle._replace(above=np.maximum(middle.above - beyond, 0))
            rows, small = self._rows(step * length), self.task.small * 10
            for aside in range(n + 1 if beyond else 1):
                law = convolution.rest_law(model, middle, rows, room, small, aside, first)
                values += circle.forward(np.append(np.zeros(length - room), law)) * excesses**aside
        return circle.back(values)
