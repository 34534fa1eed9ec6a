"""Sizes made of atoms alone, whose sums have a distribution function that is all jumps."""

import numpy as np
from scipy import fft

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._portfolio.distribution.model import Model
from largeclaims._portfolio.distribution.solver import Task
from largeclaims._portfolio.distribution.table import SAME, Table
from largeclaims._portfolio.distribution.transform import Frame, transform

_MOST_STATES = 4e6  # made in all, in an enumeration
_MOST_POINTS = 2**23
_MOST_TERMS = 3e8  # nodes times frequencies


def _merged(claims: Array, paid: Array, chances: Array) -> tuple[Array, Array, Array]:
    order = np.lexsort((paid, claims))
    claims, paid = claims[order], paid[order]
    new = (np.diff(claims, prepend=-1) > 0) | (np.diff(paid, prepend=0) > SAME / 4 * paid)
    return (
        claims[new],
        paid[new],
        np.bincount(np.cumsum(new) - 1, chances[order]).astype(np.float64),
    )


def _more_claims(model: Model, claims: Array, more: Array, share: float, after: float) -> Array:
    """The chances of `more` claims between two shares of the sizes, given those before."""
    growth = np.maximum(1 + model.dispersion * claims, 1e-100)[:, None]
    mean = np.where(growth > 1e-12, model.t * (after - share) * growth / model.spread(share), 0.0)
    spread = model.spread(after) / model.spread(share)
    mean = mean if spread else np.round(mean)
    return np.asarray(core.UFUNCS["count_mass"](more, mean, model.dispersion / growth, spread))


def enumerated(task: Task) -> tuple[Table, float] | None:
    """Take the atoms from the largest down, keeping each likely (claims so far, paid so far)."""
    model = task.model
    most = task.most_claims if model.pays_below else model.rank
    if most > 5000 or len(model.atoms) > 500:
        return None
    ranks = np.arange(1, 2 * most + model.rank + 3)
    claims, paid, chances = np.zeros(1), np.zeros(1), np.ones(1)
    closed = []  # years on which no smaller claim is paid
    shares, made = np.append(0, np.cumsum(model.atom_masses[::-1])), 0.0
    shares[-1] = 1
    for amount, share, after in zip(model.atoms[::-1], shares[:-1], shares[1:], strict=True):
        number = model.most_claims(after - share, task.small / len(model.atoms))
        more = np.arange(min(number, most) + 1.0)
        made += len(claims) * len(more) * (1 if model.pays_below else 0.3)
        if made > _MOST_STATES:
            return None
        seen, which = np.unique(claims, return_inverse=True)
        step = _more_claims(model, seen, more, share, after)
        if number > most:  # more claims than that pay no more
            step[:, -1] = 1 - step[:, :-1].sum(axis=1)
        chances = chances[:, None] * step[which]
        by_rank = np.select(
            [ranks < model.rank, ranks == model.rank],
            [float(model.above(amount)) * model.pays_above, amount * model.copies],
            amount * model.pays_below,
        )
        running, before = np.append(0, np.cumsum(by_rank)), claims.astype(np.intp)[:, None]
        total = np.minimum(before + more, len(ranks))
        paid = paid[:, None] + (running[total.astype(np.intp)] - running[before])
        total = total if model.dispersion else np.minimum(total, model.rank)  # Poisson forgets
        likely = chances > task.small / _MOST_STATES * 100
        if not model.pays_below:
            done = likely & (total >= model.rank)
            closed.append((paid[done], chances[done]))
            likely &= ~done
        claims, paid, chances = _merged(total[likely], paid[likely], chances[likely])
        if not claims.size:
            break
    paid, chances = np.hstack([np.zeros((2, 1)), (paid, chances), *closed])
    paid[paid < SAME * model.atoms[-1] * model.rank] = 0
    _, paid, chances = _merged(np.zeros(len(paid)), paid, chances)
    error = abs(1 - float(chances.sum())) + 1e-14
    return (Table.steps(paid, chances), error) if error <= task.tolerance else None


def on_lattice(task: Task, mean: float, std: float) -> tuple[Table, float] | None:
    """Invert the transform at every frequency of the atoms' own lattice."""
    model, step = task.model, task.model.lattice
    if step is None:
        return None
    reach = 8 * std + 2 * model.atoms[-1] * max(model.copies, 1)
    while True:
        first = max(int((mean - reach) / step), 0)
        points = fft.next_fast_len(int((mean + 1.5 * reach) / step) - first + 2, real=True)
        nodes = len(model.atoms) * (1 + 40 * model.weighty) + 800 * bool(model.rank)
        if points > _MOST_POINTS or nodes * points / 2 > _MOST_TERMS:
            return None
        laws = []
        for level in (1, 2) if model.rank else (1,):
            frame = Frame(
                first * step, np.inf, points * step, 0.0, points // 2 + 1, level, task.small
            )
            laws.append(
                fft.irfft(1 + transform(model, frame, task.zone, keep_zero=True)[0], points)
            )
        amounts = (first + np.arange(points, dtype=np.float64)) * step
        # What wraps round moves the mean by a whole period. The far ends must be bare as well.
        wrapped = abs(laws[-1] @ amounts - mean) / (points * step)
        wrapped += abs(laws[-1][-points // 8 :].sum()) + abs(
            laws[-1][1 : points // 16].sum()
        ) * bool(first)
        if wrapped < task.tolerance / 10:
            break
        reach *= 2
    error = 4 * wrapped + 2 * abs(np.cumsum(laws[-1] - laws[0])).max() + 5 * task.small
    if first:
        amounts, laws[-1] = np.append(0, amounts), np.append(0, laws[-1])
    return (Table.steps(amounts, laws[-1]), float(error)) if error <= task.tolerance else None
