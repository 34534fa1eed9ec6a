"""Teaches numba the closed forms and the general engine. numba's entry point imports this.

Compiled code calls the C API's functions by symbol and holds no address, so it can be cached.
"""

from largeclaims._numba import closed_forms, models, questions, symbols, workers


def register() -> None:
    """Called by numba, once, before it first compiles or loads a cached function."""
    symbols.add_symbols()
    workers.add_symbols()
    closed_forms.register()
    models.register()
    questions.register()
