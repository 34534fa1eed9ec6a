"""Thirty times the inputs of `test_fuzz.py`. FUZZ_SEED, from 1, chooses other ones."""

import os
import sys

import pytest
from support import fuzzing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the bounds need Linux")


@pytest.mark.parametrize("target", fuzzing.TARGETS)
def test_every_input_is_read_or_refused(target):
    first = 1_000_000 * int(os.environ.get("FUZZ_SEED", "1"))
    fuzzing.check(first, {target: 30 * fuzzing.INPUTS[target]})
