"""The law of a claim that comes from one of several sizes. `Mixture` is its public face."""

from largeclaims._checks import Array
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.structures import Field


class Mixed(BuiltIn):
    _family = "mixture"
    _slow = True
    _listed = ("weights", "_shares")
    _sizes: tuple[Size, ...]
    _shares: Array

    @in_default_floats
    def __init__(self, sizes: tuple[Size, ...], weights: Array) -> None:
        self._freeze(_sizes=sizes, _shares=weights / weights.sum(axis=-1, keepdims=True))

    def _parameters(self) -> tuple[Field, ...]:
        return ((self._shares,),)

    def _parts(self) -> tuple[Size, ...]:
        return self._sizes
