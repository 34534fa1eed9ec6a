"""Damaged listings and terms end in a result or a clear error. `slow_fuzz.py` is the long form."""

import sys

import pytest
from support import fuzzing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the bounds need Linux")


def test_every_input_is_read_or_refused():
    assert fuzzing.INPUTS.keys() == fuzzing.TARGETS.keys()
    fuzzing.check(0, fuzzing.INPUTS)
