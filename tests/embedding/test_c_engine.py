"""The general engine of the C API accepts what Python accepts, and gives the same bits."""

import ctypes
import itertools
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal
from support import build_extension
from support.c_engine import NUMBERS, SIGNATURES, Engine, Figure, Limits, RefusedError, Request

import largeclaims as lc
from largeclaims import _c_api

EXPORTS = """
#define LARGECLAIMS_API Py_EXPORTED_SYMBOL
#include <largeclaims.h>
Py_EXPORTED_SYMBOL int import_kernels(void) { return lc_import(); }
PyMODINIT_FUNC PyInit_exports(void) { return NULL; }
"""


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    source = tmp_path_factory.mktemp("source") / "exports.c"
    source.write_text(EXPORTS)
    return build_extension(source, lc.get_include(), tmp_path_factory.mktemp("exports"))


@pytest.fixture
def c(exports):
    assert ctypes.PyDLL(str(exports)).import_kernels() == 0
    return Engine(ctypes.CDLL(str(exports)))


# A model is the name of its C function, with that function's arguments but for a length.
IN_PYTHON = {
    "count_poisson": lc.Poisson,
    "count_negative_binomial": lc.NegativeBinomial,
    "count_binomial": lc.Binomial,
    "size_lognormal": lc.LogNormal,
    "cover_largest": lambda n, a, width: lc.Largest(n, attachment=a, limit=width),
    "cover_excess_of_loss": lambda a, width: lc.ExcessOfLoss(attachment=a, limit=width),
    "cover_ranked": lambda shares, a, widths: lc.Ranked(
        shares, attachments=a or 0, limits=widths or inf
    ),
    "cover_sum": sum,
    "cover_share": lambda cover, share: share * cover,
    "cover_treaty": lambda cover, share, deductible, limit: lc.Treaty(
        cover, share=share, aggregate_deductible=deductible, aggregate_limit=limit
    ),
    "cover_reinstated": lambda cover, share, deductible, rates: lc.Treaty(
        cover, share=share, aggregate_deductible=deductible, reinstatements=rates
    ),
}


def in_python(model):
    if not isinstance(model, tuple):
        return [in_python(x) for x in model] if isinstance(model, list) else model
    name, *values = model
    make = IN_PYTHON.get(name) or getattr(lc, name.partition("_")[2].title().replace("_", ""))
    return make(*map(in_python, values))


def in_c(c, model):
    if not isinstance(model, tuple):
        return [in_c(c, x) for x in model] if isinstance(model, list) else model
    name, *values = model
    values = [in_c(c, x) for x in values]
    if "size_t length" in SIGNATURES[name]:
        place = SIGNATURES[name].index("size_t length")
        values.insert(place, len(values[place]))
    return getattr(c, name)(*values)


POISSON, PARETO, LOGNORMAL = ("count_poisson", 9), ("size_pareto", 3.5, 2), ("size_lognormal", 0, 1)
TOP, LAYER = ("cover_largest", 3, 0, inf), ("cover_excess_of_loss", 3, 4)
REINSTATED = ("cover_reinstated", LAYER, 0.8, 1, [1, 0.5])
COUNTS = [POISSON, ("count_negative_binomial", 8.5, 20.25), ("count_binomial", 30, 0.3)]
SIZES = [
    PARETO,
    LOGNORMAL,
    ("size_generalized_pareto", 0.2, 2, 1),
    ("size_exponential", 2, 0.5),
    ("size_gamma", 2.5, 1.5),
    ("size_weibull", 0.8, 2),
    ("size_burr", 2, 2.5, 3),
    ("size_log_gamma", 2, 5),
    ("size_tempered_pareto", 1.5, 1, 10, 0.75),
    ("size_piecewise_pareto", [1.5, 3.5], [1, 4]),
    ("size_empirical", [3, 1, 4, 1, 5, 9, 2.5], None),
    ("size_empirical", [3, 1, 4, 1, 5, 1], [0.1, 0.7, 0, 0.3, 2, 1e-3]),
    ("size_truncated", PARETO, 9),
    ("size_capped", LOGNORMAL, 6),
    ("size_spliced", LOGNORMAL, PARETO, 0.2),
    ("size_constant_excess", LOGNORMAL, 0.5, 2),
    ("size_mixture", [PARETO, ("size_capped", LOGNORMAL, 6)], [0.3, 0.7 + 1e-10]),
]
PLAIN = [
    ("cover_total",),
    TOP,
    LAYER,
    ("cover_largest", 2, 1.5, 4),
    ("cover_nth_largest", 2),
    ("cover_ecomor", 2),
    ("cover_excess_of_loss", 3, inf),
    ("cover_ranked", [1, 0.5], None, None),
    ("cover_ranked", [1, -0.5, 2], [1, 0, 2], [5, inf, 3]),
]
CONTRACTS = [
    REINSTATED,
    ("cover_reinstated", ("cover_largest", 2, 1.5, 4), 1, 0, []),
    ("cover_treaty", TOP, 0.5, 2, 15),
    ("cover_share", TOP, 0.25),
    ("cover_sum", [("cover_sum", [LAYER, REINSTATED]), ("cover_excess_of_loss", 7, 5)]),
    ("cover_retained", REINSTATED),
    ("cover_share", ("cover_sum", [REINSTATED, TOP]), 0.5),
    ("cover_treaty", ("cover_retained", TOP), 1, 15, inf),
]
COVERS = [
    *PLAIN,
    *(("cover_retained", cover) for cover in PLAIN),
    ("cover_retained", ("cover_retained", TOP)),
    *CONTRACTS,
]


def label(model):
    return model[0].partition("_")[2]


def outcome(function, *arguments):
    """Its result, or the status and words of its refusal."""
    try:
        return function(*arguments)
    except RefusedError as error:
        return error.status, str(error).replace("lc_simulate", "Portfolio.simulate")
    except (ValueError, lc.ToleranceError) as error:
        kind = "TOLERANCE" if isinstance(error, lc.ToleranceError) else "INVALID"
        return NUMBERS[kind], str(error)


def compare_answers(c, *models):
    count, size, cover, other = (in_python(model) for model in (*models, TOP))
    book, (*held, top) = lc.Portfolio(count, size), (in_c(c, model) for model in (*models, TOP))
    pairs = [
        (outcome(getattr(c, name), *held, *own), outcome(getattr(book, name), cover, *given))
        for name, own, given in [
            *((name, (), ()) for name in ("mean", "var", "std", "skewness")),
            *((f"{name}_premium", (), ()) for name in ("initial", "reinstatement")),
            *((name, (top,), (other,)) for name in ("cov", "corr")),
            *((name, (0.99, 0), (0.99,)) for name in ("value_at_risk", "tail_value_at_risk")),
        ]
    ]
    assert [repr(got) for got, _ in pairs] == [repr(expected) for _, expected in pairs]


def test_every_function_that_makes_a_model_is_compared():
    makers = {x for x in SIGNATURES if re.match("(count|size|cover)_(?!free)", x)}
    assert {model[0] for model in COUNTS + SIZES + COVERS} == makers


@pytest.mark.parametrize(("size", "count"), [*zip(SIZES, itertools.cycle(COUNTS))], ids=label)
def test_each_size_gives_pythons_bits(c, count, size):
    compare_answers(c, count, size, ("cover_ecomor", 2))


@pytest.mark.parametrize("cover", COVERS, ids=label)
def test_each_cover_gives_pythons_bits(c, cover):
    compare_answers(c, POISSON, PARETO, cover)


def test_each_vector_path_has_its_own_table(exports, core, monkeypatch):
    monkeypatch.setattr(_c_api, "table", core.C_API)
    assert ctypes.PyDLL(str(exports)).import_kernels() == 0
    c = Engine(ctypes.CDLL(str(exports)))
    compare_answers(c, COUNTS[1], LOGNORMAL, ("cover_retained", TOP))
    c.library.lc_vector_path.restype = ctypes.c_char_p
    assert lc._kernels.load(c.library.lc_vector_path().decode()) is core
    assert c.library.lc_api_version() == 3


@pytest.mark.parametrize("principle", ["proportional_hazards", "wang"])
def test_the_distorted_premiums(c, principle):
    book = lc.Portfolio(in_python(POISSON), in_python(PARETO))
    for cover, loading in itertools.product([TOP, REINSTATED], [0, 0.3, 1, 1.5, -1, inf, nan]):
        held = (in_c(c, model) for model in (POISSON, PARETO, cover))
        got = outcome(getattr(c, f"{principle}_premium"), *held, loading)
        assert got == outcome(book.premium, in_python(cover), principle, loading)


AWKWARD = [nan, inf, -inf, -1, 0, 1e-300, 0.5, 1, 1.25, 7, 1e6, 1e6 + 1, 1e15, 2e15, 1e200]


def variations(model):
    """Each number in turn takes each awkward value."""
    for i, value in enumerate(model):
        if isinstance(value, list) and value and not isinstance(value[-1], tuple):
            yield from ((*model[:i], [*value[:-1], x], *model[i + 1 :]) for x in AWKWARD)
        elif isinstance(value, int | float):
            yield from ((*model[:i], x, *model[i + 1 :]) for x in AWKWARD)


@pytest.mark.filterwarnings("ignore:A (share|reinstatement rate) of .* is taken as")
@pytest.mark.parametrize("model", [*COUNTS, *SIZES, *PLAIN[1:], *CONTRACTS[:4]], ids=label)
def test_it_refuses_what_python_refuses_in_the_same_words(c, model):
    refused = 0
    for varied in variations(model):
        got, expected = outcome(in_c, c, varied), outcome(in_python, varied)
        if isinstance(expected, tuple):
            refused += 1
            assert isinstance(got, tuple), varied
            assert got[0] == expected[0]
            assert got[1].split(", got")[0] == expected[1].split(", got")[0], varied
        else:
            assert not isinstance(got, tuple), varied
    assert refused


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (("size_pareto", -0.1, 1), "alpha must be a finite number above 0, got -0.1"),
        (("size_empirical", [1, nan], None), "0 or more, got nan at index 1"),
        (("size_empirical", [], None), "length must be a whole number from 1 to 100,000,000"),
        (("size_empirical", [1], [0]), "the largest of the weights must be above 0, got 0"),
        (("size_capped", TOP, 1), "size must be an lc_size"),
        (("size_capped", None, 1), "size must not be NULL"),
        (("cover_ecomor", 0.1 + 0.2), "from 0 to 1,000,000, got 0.30000000000000004"),
        (("cover_sum", [TOP, PARETO]), "covers must be an lc_cover at index 1"),
        (("cover_reinstated", TOP, 1, 0, [1]), "reinstatements need an ExcessOfLoss or a Largest"),
        (("cover_retained", ("cover_sum", [TOP, TOP])), "could pay more than"),
    ],
)
def test_a_refusal_names_its_cause(c, model, message):
    with pytest.raises(RefusedError, match=re.escape(message)) as refusal:
        in_c(c, model)
    assert refusal.value.status == NUMBERS["INVALID"]


def test_a_model_cannot_grow_without_bound(c):
    def grow(step):
        cover = in_c(c, TOP)
        for _ in range(40):
            cover = step(cover)

    with pytest.raises(RefusedError, match="covers may be nested only 32 deep"):
        grow(lambda cover: c.cover_share(cover, 0.5))
    with pytest.raises(RefusedError, match="only 65,536 parts"):
        grow(lambda cover: c.cover_sum(2, [cover, cover]))


@pytest.mark.parametrize(
    ("size", "cover"),
    [(PARETO, ("cover_retained", TOP)), (("size_pareto", 0.9, 1), TOP), (LOGNORMAL, REINSTATED)],
    ids=label,
)
def test_a_distribution_reads_as_in_python(c, size, cover):
    law = lc.Portfolio(in_python(POISSON), in_python(size)).distribution(in_python(cover))
    own = c.distribution_new(*(in_c(c, model) for model in (POISSON, size, cover)), 0, None)
    assert (c.distribution_error(own), c.distribution_atom(own)) == (law.error, law.atom)

    def read(name, x):
        out = np.array(x, float)
        getattr(c, f"distribution_{name}")(own, out.size, out, out)
        return out

    levels, far = np.linspace(0.01, 0.999, 40), [-inf, -1, 0, 1e9, 1e30, inf]
    for name in ("cdf", "sf", "pdf", "stop_loss"):
        assert_array_equal(read(name, law.ppf(levels)), getattr(law, name)(law.ppf(levels)), name)
        assert_array_equal(read(name, far), getattr(law, name)(far), name)
    for name in ("ppf", "tvar"):
        assert_array_equal(read(name, levels), getattr(law, name)(levels), name)
        assert_array_equal(read(name, [0, 1 - 1e-5, 1]), getattr(law, name)([0, 1 - 1e-5, 1]))
    with pytest.raises(RefusedError, match="p must be a probability from 0 to 1, got 2 at index 1"):
        read("ppf", [0.5, 2])


def test_nothing_lies_above_the_most_that_can_be_paid(c):
    models = ("count_poisson", 5), ("size_pareto", 1.5, 1), ("cover_largest", 1, 0, 10)
    law, out = c.distribution_new(*(in_c(c, model) for model in models), 0, None), np.empty(1)
    c.distribution_tvar(law, 1, np.array([0.99997]), out)
    assert out[0] == 10
    c.distribution_stop_loss(law, 1, np.array([10.0]), out)
    assert out[0] == 0


def test_a_distribution_that_cannot_be_had(c):
    count, size, ranked = (in_c(c, model) for model in (POISSON, PARETO, PLAIN[-1]))
    with pytest.raises(RefusedError, match=r"no exact distribution .* use lc_simulate"):
        c.distribution_new(count, size, ranked, 0, None)
    with pytest.raises(RefusedError, match="tol=1e-15 cannot be reached") as refusal:
        c.distribution_new(count, size, in_c(c, ("cover_nth_largest", 1)), 1e-15, None)
    assert refusal.value.status == NUMBERS["TOLERANCE"]


@pytest.mark.parametrize("size", SIZES, ids=label)
def test_simulation_gives_pythons_years(c, size):
    covers, seed = [PLAIN[0], PLAIN[-1], *CONTRACTS], 2**63 + 12345
    book = lc.Portfolio(in_python(COUNTS[1]), in_python(size))
    out = np.empty((len(covers), 300))
    held = in_c(c, COUNTS[1]), in_c(c, size), len(covers), in_c(c, covers)
    c.simulate(*held, 300, seed, Limits(3, 0), out)
    tabulated = size[0] in ("size_gamma", "size_log_gamma")  # by Python, to be quick
    tolerance = 1e-9 if tabulated else 0
    assert_allclose(out, book.simulate(in_python(covers), 300, seed), tolerance, tolerance)


def requests_of(*rows):
    return (Request * len(rows))(
        *(
            Request(NUMBERS[name], *(x._as_parameter_ for x in held), None, numbers)
            for name, held, numbers in rows
        )
    )


def test_a_batch_answers_what_it_can(c):
    held = [in_c(c, model) for model in (POISSON, LOGNORMAL, TOP)]
    rows = [("MEAN", held, ()), ("VALUE_AT_RISK", held, (2,)), ("VALUE_AT_RISK", held, (0.9,))]
    out, statuses = np.zeros(60), np.full(60, -1, np.intc)
    with pytest.raises(RefusedError, match="level must be a probability") as refusal:
        c.batch(60, requests_of(*20 * rows), Limits(4, 0), out, statuses)
    assert refusal.value.element == 1
    assert_array_equal(out, 20 * [c.mean(*held), nan, c.value_at_risk(*held, 0.9, 0)])
    assert_array_equal(statuses, 20 * [0, NUMBERS["INVALID"], 0])


def figure_in_c(c, name, held, numbers, rtol):
    handles, out = (x._as_parameter_ for x in held), (Figure * 1)()
    requests = (Request * 1)(Request(NUMBERS[name.upper()], *handles, numbers))
    c.figures(1, requests, rtol or 0, None, out, None)
    return lc.Figure(out[0].value, out[0].error, out[0].method.decode())


@pytest.mark.parametrize("rtol", [None, 1e-3, 1e-7, 1e-11, 0.2, -1, nan])
@pytest.mark.parametrize(
    ("size", "cover"), [(PARETO, TOP), (LOGNORMAL, REINSTATED), (LOGNORMAL, PLAIN[-1])], ids=label
)
def test_figures_have_pythons_bits_and_words(c, size, cover, rtol):
    models = POISSON, size, cover, PLAIN[0]
    held, (count, size, cover, total) = in_c(c, [*models]), in_python([*models])
    book = lc.Portfolio(count, size)
    ones = "mean", "var", "std", "skewness", "initial_premium", "reinstatement_premium"
    for name, numbers, method, given in [
        *((x, (), x, ()) for x in ones),
        *((x, (), x, (total,)) for x in ("cov", "corr")),
        *((x, (0.99,), x, (0.99,)) for x in ("value_at_risk", "tail_value_at_risk")),
        *((f"{x}_premium", (0.1,), "premium", (x, 0.1)) for x in ("wang", "proportional_hazards")),
    ]:
        ask = partial(getattr(book, method), rtol=rtol, details=True)
        got = outcome(figure_in_c, c, name, held, numbers, rtol)
        assert got == outcome(ask, cover, *given), name


def test_figures_answer_what_they_can_and_a_levels_own_rtol_comes_first(c):
    held = [in_c(c, model) for model in (POISSON, LOGNORMAL, TOP)]
    rows = [("VALUE_AT_RISK", held, numbers) for numbers in [(0.9,), (2,), (0.9, 1e-6)]]
    out, statuses = (Figure * 3)(), np.full(3, -1, np.intc)
    with pytest.raises(RefusedError, match="level must be a probability") as refusal:
        c.figures(3, requests_of(*rows), 0.01, Limits(2, 0), out, statuses)
    assert refusal.value.element == 1
    assert_array_equal(statuses, [0, NUMBERS["INVALID"], 0])
    coarse, fine = (c.value_at_risk(*held, 0.9, rtol) for rtol in (0.01, 1e-6))
    assert_array_equal([x.value for x in out], [coarse, nan, fine])
    assert out[2].error <= 1e-6 * fine < out[0].error
    assert (np.isnan(out[1].error), out[1].method) == (True, b"")
    c.figures(0, None, 0, None, None, None)
    with pytest.raises(RefusedError, match="out must not be NULL"):
        c.figures(3, requests_of(*rows), 0, None, None, None)


def test_a_job_gives_up_at_its_time_limit(c):
    held = [in_c(c, model) for model in (("count_poisson", 1e9), LOGNORMAL, PLAIN[0])]
    out, figure = np.zeros(5000), (Figure * 1)()
    jobs = [
        lambda: c.simulate(*held[:2], 1, held[2:], 5000, 1, Limits(2, 0.01), out),
        lambda: c.batch(1, requests_of(("MEAN", held, ())), Limits(1, 1e-300), out, None),
        lambda: c.distribution_new(*held, 0, Limits(1, 1e-300)),
        lambda: c.figures(1, requests_of(("MEAN", held, ())), 0, Limits(1, 1e-300), figure, None),
    ]
    for job in jobs:
        assert outcome(job) == (NUMBERS["TIMED_OUT"], "the time limit was reached")
    assert np.isnan(out).all()


def test_a_level_beyond_reach_is_refused_within_the_work_limit(c):
    models = ("count_binomial", 2, 0.1), ("size_empirical", [1, 2], [1e100, 2]), ("cover_total",)
    held = [in_c(c, model) for model in models]
    requests = requests_of(("VALUE_AT_RISK", held, (1 - 1e-16, 0)))
    with pytest.raises(RefusedError, match="cannot be reached"):
        c.batch(1, requests, Limits(1, 60), np.empty(1), None)


def test_calls_before_the_import_say_so(exports, tmp_path):
    fresh = Engine(ctypes.CDLL(shutil.copy(exports, tmp_path)))
    refusal = NUMBERS["NOT_IMPORTED"], "call lc_import() first"
    assert outcome(fresh.count_poisson, 1) == outcome(fresh.mean, None, None, None) == refusal
    out = (Figure * 1)()
    assert outcome(fresh.figures, 1, (Request * 1)(), 0, None, out, None) == refusal
    assert np.isnan([out[0].value, out[0].error]).all()


def test_the_pxd_declares_what_the_header_does():
    def words(parameters):
        return re.findall(r"\w+|\*", parameters.replace("lc_", "").replace("void", "").lower())

    pxd = Path(lc.__file__).with_name("engine.pxd").read_text()
    declared = {name: words(x) for name, x in re.findall(r'"lc_(\w+)"\(([^)]*)\)', pxd)}
    closed = {*lc.poisson_pareto.__all__, *(f"{x}_array" for x in lc.poisson_pareto.__all__)}
    general = {name: words(" ".join(x)) for name, x in SIGNATURES.items() if name not in closed}
    assert declared == general | {"import": []}
    assert set(re.findall(r'(\w+) "LARGECLAIMS_\1"', pxd)) == {
        *NUMBERS,
        "API_VERSION",
        "STACK_BYTES",
    }
