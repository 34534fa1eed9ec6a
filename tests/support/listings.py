"""Reads a listing that is given line by line."""

import io

import pytest

import largeclaims as lc


def read(*lines, **options):
    return lc.read_claims(io.StringIO("\n".join(lines)), **options)


def question(*lines, **options):
    with pytest.raises(ValueError, match="--") as caught:
        read(*lines, **options)
    return str(caught.value)
