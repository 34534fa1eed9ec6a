"""Damaged listings and terms end in a result or a clear error. `slow_fuzz.py` is the long form."""

import sys

import fuzzing
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the bounds need Linux")

INPUTS = {
    "text": 80,
    "xlsx": 40,
    "xls": 60,
    "ods": 60,
    "parquet": 60,
    "cover": 2000,
    "listing_term": 1000,
    "programme": 600,
}


def test_every_input_is_read_or_refused():
    assert INPUTS.keys() == fuzzing.TARGETS.keys()
    fuzzing.check(0, INPUTS)
