"""Simulated years. Each block of years has its own seed, so threads cannot change a result."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._kernels.threads import share
from largeclaims._model.counts import Count, Poisson
from largeclaims._model.covers import Bands, Cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.parametric import Pareto

_LOT = 2**15  # claims drawn at once, which stay in the second-level cache
_BLOCK = 2**19  # claims under one seed
_MOST_CLAIMS = 1e13  # to draw in one call: about half a day


def seed_sequence(seed: object) -> "np.random.SeedSequence":
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**32, size=4).tolist())
    if seed is None or (isinstance(seed, int | np.integer) and seed >= 0):
        return np.random.SeedSequence(seed if seed is None else int(seed))
    raise ValueError(
        f"seed must be a whole number from 0, a SeedSequence, a Generator or None, got {seed!r}"
    )


def _floor(payments: Sequence[Bands]) -> float:
    """The amount up to which claims make no difference to any cover."""
    starts = (np.where(bands.outside, 0.0, bands.attachment)[bands.pays] for bands in payments)
    return float(min(start.min(initial=np.inf) for start in starts))


def simulate(
    count: Count, size: Size, covers: Sequence[Cover], seed: "np.random.SeedSequence", out: Array
) -> None:
    """Fill out[cover, year], for scalar parameters."""
    payments = [cover._bands() for cover in covers]
    floor = _floor(payments)
    with np.errstate(all="ignore"):
        hazard = float(size._hazard(floor)) if floor else 0.0
    kept = math.exp(-hazard)
    mean = float(count.mean) * kept
    if not mean:
        out.fill(0.0)
        return
    depth = int(max(bands.last[:-1].max(initial=0) for bands in payments))
    rest = any(bands.pays[-1] for bands in payments)
    counted = rest or not isinstance(count, Poisson)
    if not counted:  # a deeper rank has a chance below 1e-300
        depth = min(depth, int(mean + 40 * math.sqrt(mean) + 200))
    years = out.shape[-1]
    claims = max(depth, mean if rest else 0, 1)
    if claims * years > _MOST_CLAIMS:
        raise ValueError(
            f"simulating these covers takes {claims * years:.1e} claims, and the limit is "
            f"{_MOST_CLAIMS:.0e}: use fewer years, or the exact moments"
        )
    block = max(1, min(int(_BLOCK / claims), 2**17))
    lot = max(8, _LOT // max(depth, len(covers), 2) // 8 * 8)
    bands = np.concatenate([bands.packed() for bands in payments])
    sampler = size._sampler()
    pareto: tuple[float, ...] = ()
    if isinstance(size, Pareto):
        pareto = 1 / float(size.alpha), max(float(size.threshold), floor)

    def amounts(hazards: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.ascontiguousarray(sampler(hazards + hazard if hazard else hazards))

    def run(number: int) -> Iterator[None]:
        own = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))
        random = np.random.Generator(np.random.PCG64(own))
        state = random.bit_generator.random_raw(32).view(np.float64)
        end = min((number + 1) * block, years)
        counts = count._draw(random, kept, end - number * block) if counted else None
        ranked = depth if counts is None else min(depth, int(counts.max()))
        drawn = core.Years(state, bands, ranked, _LOT)
        for start in range(number * block, end, lot):
            length = min(lot, end - start)
            some = None if counts is None else counts[start - number * block :][:length]
            paid = drawn.add_top(amounts(drawn.draw_top(length, mean, some)))
            while rest and (values := drawn.draw_rest(*pareto)).size:
                drawn.add_rest(values if pareto else amounts(values))
                yield
            out[:, start : start + length] = paid
            yield

    blocks = -(-years // block)
    share(run, range(blocks), blocks)
