"""What several test modules share."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import largeclaims as lc

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "tests" / "reference"
LISTINGS = ROOT.parent / "shared" / "data"

needs_listings = pytest.mark.skipif(
    not LISTINGS.is_dir(), reason="the public claims listings are not part of the project"
)

COUNTS = [lc.Poisson(7.5), lc.NegativeBinomial(9, 30), lc.Binomial(14, 0.55)]

COVERS = [
    lc.Total(),
    lc.NthLargest(2),
    lc.Largest(3),
    lc.Largest(5, attachment=1.2, limit=2.0),
    lc.Ecomor(2),
    lc.ExcessOfLoss(attachment=2.0, limit=2.5),
    lc.Ranked([1, 0.5, 0.5, 0, -0.25], attachments=[2.5, 1, 1, 0, 0], limits=[np.inf, 2, 3, 1, 9]),
    lc.Retained(lc.Largest(1)),
    lc.Retained(lc.Ecomor(4)),
    lc.Retained(lc.Largest(2, attachment=1.5, limit=1.0)),
    lc.Retained(lc.ExcessOfLoss(attachment=2.5)),
]

SAMPLE = [0.4, 0.4, 1, 1, 1, 1.5, 2.25, 3, 3, 7]
SIZES = {
    "pareto": lc.Pareto(7.0, 2.0),
    "gpd": lc.GeneralizedPareto(0.12, 1.5, 0.5),
    "bounded gpd": lc.GeneralizedPareto(-0.3, 2.0, 0.5),
    "exponential": lc.Exponential(2.0, 1.0),
    "lognormal": lc.LogNormal(0.3, 0.6),
    "gamma": lc.Gamma(0.7, 2.5),
    "weibull": lc.Weibull(1.4, 2.0),
    "piecewise": lc.PiecewisePareto([0.8, 2.5, 8.0], [1.0, 2.0, 4.5]),
    "empirical": lc.Empirical(SAMPLE),
    "spliced": lc.Spliced(lc.Empirical(SAMPLE), lc.Pareto(7.5, 3.0), 0.2),
    "spliced smooth": lc.Spliced(lc.LogNormal(0, 1), lc.GeneralizedPareto(0.1, 1.0, 3.0), 0.3),
    "truncated": lc.Truncated(lc.Pareto(0.9, 1.0), 12.0),
    "constant excess": lc.ConstantExcess(lc.Pareto(7.0, 4.0), 0.5, 4.0),
    "scipy": stats.invgauss(0.6, scale=3.0),
    "scipy with a kink": stats.triang(0.3, loc=0.5, scale=6.0),
}


def reference(name):
    return json.loads((REFERENCE / name).read_text())


def build(name, keywords):
    return getattr(lc, name)(**keywords)


def scipy_count(count):
    if isinstance(count, lc.Poisson):
        return stats.poisson(count.mean)
    if isinstance(count, lc.Binomial):
        return stats.binom(count.trials, count.p)
    return stats.nbinom(count.mean**2 / (count.variance - count.mean), count.mean / count.variance)


def all_years(count, amounts, most, weights=None):
    """Every year of up to `most` claims from a sample: its claims, padded, and its probability."""
    values, which = np.unique(amounts, return_inverse=True)
    chances = np.bincount(which, weights) / (len(amounts) if weights is None else 1)
    numbers = itertools.product(range(most + 1), repeat=len(values))
    mixes = np.array([mix for mix in numbers if sum(mix) <= most])
    claims, factorials = mixes.sum(axis=1), np.cumprod([1.0, *range(1, most + 1)])
    given_count = factorials[claims] * (chances**mixes / factorials[mixes]).prod(axis=1)
    kind = (np.arange(most)[:, None] >= mixes.cumsum(axis=1)[:, None, :]).sum(axis=-1)
    return np.append(values, 0.0)[kind], given_count * scipy_count(count).pmf(claims)


def plain_years(count, size, years, seed):
    """Simulated years from NumPy and SciPy's generators alone, padded with zeros."""
    random = np.random.default_rng(seed)
    numbers = scipy_count(count).rvs(years, random_state=random)
    present = np.arange(numbers.max()) < numbers[:, None]
    claims = np.zeros(present.shape)
    claims[present] = size.ppf(random.random(present.sum()))
    return claims


def run(*command, cwd=None, **environment):
    result = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def run_python(code, timeout=120, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=timeout,
        env=os.environ | environment,
        check=False,
    )


def build_extension(source, include, directory):
    """Compile one C file strictly, against the header in `include`, and return the library."""
    shutil.copy(source, directory)
    flags = [] if os.name == "nt" else ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    limited = not sysconfig.get_config_var("Py_GIL_DISABLED")
    macros = [("Py_LIMITED_API", "0x030B0000")] if limited else []
    script = f"""
import os
from setuptools import Extension, setup
os.chdir({str(directory)!r})
module = Extension(
    {source.stem!r}, [{source.name!r}], include_dirs=[{str(include)!r}],
    define_macros={macros}, extra_compile_args={flags},
    libraries={[] if os.name == "nt" else ["m"]},
)
setup(ext_modules=[module], script_args=["build_ext", "--inplace"])
"""
    result = run_python(script, CFLAGS="-O1")
    assert result.returncode == 0, result.stdout + result.stderr
    return directory / f"{source.stem}{sysconfig.get_config_var('EXT_SUFFIX')}"
