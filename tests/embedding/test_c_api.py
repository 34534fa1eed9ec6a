"""The contract of largeclaims.h, on every path."""

import ctypes
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import build_extension
from support.ufuncs import NAMES, arguments, mixed_points

import largeclaims as lc
from largeclaims import _c_api
from largeclaims import poisson_pareto as pp


@pytest.fixture(scope="module")
def probe_file(tmp_path_factory):
    source = Path(__file__).with_name("c_api_probe.c")
    return build_extension(source, lc.get_include(), tmp_path_factory.mktemp("probe"))


class Probe:
    """ctypes.CDLL releases the GIL around each call."""

    def __init__(self, path):
        self.library = ctypes.CDLL(str(path))
        self.import_kernels = ctypes.PyDLL(str(path)).import_kernels

    def scalar(self, name, *inputs):
        function = self.library[name]
        function.restype = ctypes.c_double
        return function((ctypes.c_double * len(inputs))(*inputs))

    def array(self, name, *inputs, out=None):
        operands = list(np.broadcast_arrays(*(np.asarray(x, float) for x in inputs)))
        operands.append(np.empty(len(operands[0])) if out is None else out)
        self.library[f"{name}_array"](
            ctypes.c_size_t(len(operands[0])),
            (ctypes.c_void_p * 5)(*(x.ctypes.data for x in operands)),
            (ctypes.c_ssize_t * 5)(*(x.strides[0] for x in operands)),
        )
        return operands[-1]

    def table(self, n, alpha, t):
        guarded = np.full(n * n + 32, -1.0)
        numbers = ctypes.c_size_t(n), ctypes.c_double(alpha), ctypes.c_double(t)
        self.library.product_table(*numbers, guarded[16:].ctypes)
        assert_array_equal([guarded[:16], guarded[-16:]], -1)
        return guarded[16:-16].reshape(n, n)

    def call_all(self, caller, *extra):
        rows, out = np.column_stack([*mixed_points(1100), np.full(1100, 2)]), np.zeros(13 * 1100)
        return self.library[caller](ctypes.c_size_t(1100), rows.ctypes, out.ctypes, *extra), out


@pytest.fixture
def probe(probe_file, core, monkeypatch):
    """The C API of each path."""
    monkeypatch.setattr(_c_api, "table", core.C_API)
    probe = Probe(probe_file)
    assert probe.import_kernels() == 0
    return probe


@pytest.mark.parametrize("name", NAMES)
def test_c_gives_the_bits_of_the_ufunc(probe, core, name):
    ufunc, inputs = core.UFUNCS[name], arguments(name, *mixed_points(1543))
    expected = ufunc(*inputs)
    assert_array_equal([probe.scalar(name, *x) for x in np.transpose(inputs)[:200]], expected[:200])
    for part in (np.s_[:], np.s_[::-3], np.s_[:0], np.s_[1:2], np.s_[:512], np.s_[:513]):
        assert_array_equal(probe.array(name, *(x[part] for x in inputs)), expected[part])
    assert_array_equal(probe.array(name, 3, *inputs[1:]), ufunc(3, *inputs[1:]))
    strided = np.zeros((1543, 2))
    probe.array(name, *inputs, out=strided[::-1, 1])
    assert_array_equal(strided[::-1], np.column_stack([np.zeros(1543), expected]))
    assert_array_equal(probe.array(name, *inputs, out=inputs[-1]), expected)


def test_the_product_table_needs_no_workspace(probe, monkeypatch, core):
    monkeypatch.setattr(pp, "_core", core)
    for n in (*range(36), 200):
        for alpha, t in [(3, 10), (0.07, 40), (0.9, 1e-20), (np.inf, 1e100), (2.5, 0)]:
            assert_array_equal(probe.table(n, alpha, t), pp.product_table(n, alpha, t))
    for alpha, t in [(0, 5), (np.nan, 5), (3, -1), (3, np.inf)]:
        assert np.isnan(probe.table(30, alpha, t)).all()


def test_the_callers_floating_point_state_neither_matters_nor_changes(probe):
    plain_untouched, plain = probe.call_all("call_all_strictly", 0)
    strict_untouched, strict = probe.call_all("call_all_strictly", 1)
    assert plain_untouched
    assert strict_untouched
    assert_array_equal(strict, plain)


@pytest.mark.skipif(sys.platform != "linux", reason="paints a pthread's stack")
def test_the_stated_stack_is_enough(probe):
    used, values = probe.call_all("stack_used")
    assert 0 < used < probe.library.stack_bytes()
    assert_array_equal(values, probe.call_all("call_all_strictly", 0)[1])


def test_many_threads_at_once(probe, core):
    inputs = mixed_points(20_000)
    names = ["total_corr", "retained_var", "ecomor_mean", "largest_var"]
    expected = {name: core.UFUNCS[name](*inputs) for name in names}
    with ThreadPoolExecutor(32) as pool:
        results = pool.map(lambda name: probe.array(name, *inputs), 16 * names)
        for name, values in zip(16 * names, results, strict=True):
            assert_array_equal(values, expected[name])


def test_calls_before_the_import_give_nan(probe_file, tmp_path):
    fresh = Probe(shutil.copy(probe_file, tmp_path))
    assert np.isnan(fresh.scalar("total_corr", 3, 2.5, 10))
    assert np.isnan(fresh.array("total_corr", [1, 2, 3], 2.5, 10)).all()
    assert np.isnan(fresh.table(3, 2.5, 10)).all()
    fresh.import_kernels()
    assert fresh.scalar("total_corr", 3, 2.5, 10) == pp.total_corr(3, 2.5, 10)


def test_an_older_library_is_refused_and_a_newer_one_is_not(probe_file, tmp_path, monkeypatch):
    fresh, version = Probe(shutil.copy(probe_file, tmp_path)), ctypes.c_int(0)
    name = b"largeclaims._c_api.table"
    wrap = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
    capsule = wrap(("PyCapsule_New", ctypes.pythonapi))(ctypes.addressof(version), name, None)
    monkeypatch.setattr(_c_api, "table", capsule)
    with pytest.raises(ImportError, match=r"built for version 3 .* has version 0: upgrade"):
        fresh.import_kernels()
    version.value = 99
    assert fresh.import_kernels() == 0


def test_released_kernel_numbers_never_change(core):
    released = "nth_moment product_moment largest_mean largest_var retained_mean retained_var "
    released += "ecomor_mean ecomor_var total_corr total_corr_series xl_corr"
    header = Path(lc.get_include(), "largeclaims/table.h").read_text()
    numbers = {int(i): x.lower() for x, i in re.findall(r"LARGECLAIMS_(\w+)_ = (\d+)", header)}
    assert numbers == dict(enumerate(core.API_KERNELS))
    assert list(core.API_KERNELS[:11]) == released.split()
    assert sorted(core.API_KERNELS) == NAMES


def test_the_pxd_declares_what_the_header_defines():
    def signatures(pattern, path):
        found = re.findall(pattern, path.read_text())
        return {name: re.findall(r"\w+|\*", parameters) for name, parameters in found}

    header = Path(lc.get_include(), "largeclaims/api.h")
    closed = r"API (?:double|void) lc_(?!\w+_free)(\w+)\(([^)]*)\)"
    defined = signatures(closed, header) | {"import": []}
    assert signatures(r'"lc_(\w+)"\(([^)]*)\)', Path(pp.__file__).with_suffix(".pxd")) == defined
    assert set(defined) == {"import", *pp.__all__, *(f"{name}_array" for name in NAMES)}
