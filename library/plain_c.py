"""Cuts the C functions out of what Cython writes, and leaves the Python module behind.

What is left needs none of Python's headers, so any cross compiler can build it.
"""

import re

PRELUDE = """\
#include <stddef.h>
#include <stdlib.h>
#ifndef CYTHON_INLINE
#define CYTHON_INLINE inline
#endif
#define CYTHON_UNUSED __attribute__((unused))
#define CYTHON_UNUSED_VAR(x) (void)(x)
#define CYTHON_FALLTHROUGH __attribute__((fallthrough))
#define __Pyx_pretend_to_initialize(pointer) (void)(pointer)
#define likely(x) __builtin_expect(!!(x), 1)
#define unlikely(x) __builtin_expect(!!(x), 0)
typedef ptrdiff_t Py_ssize_t;
"""
_SECTION = re.compile(r"^/\* #### Code section: (\w+) ### \*/$", re.MULTILINE)
_QUOTED_SOURCE = re.compile(r'/\* "([\w/.]+)":(\d+)\n.*?\*/', re.DOTALL)
_PLACE = re.compile(r"/\* ([\w/.]+:\d+) \*/")
_PYTHON_CALL = re.compile(r"\b(?:__Pyx_(?!pretend)|__PYX_|Py[A-Z])\w+\(")


def plain_c(module: str) -> str:
    """Raises if a function calls Python, as Cython does unasked for `x ** 1.5`, among others."""
    preamble, *parts = _SECTION.split(_QUOTED_SOURCE.sub(r"/* \1:\2 */", module))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    declarations, code = sections["module_declarations"], sections["module_code"]
    if call := _PYTHON_CALL.search(code):
        place = _PLACE.findall(code, 0, call.start())[-1]
        raise ValueError(f"{place} needs Python, as Cython wrote {call[0]}...) for it")
    return "".join(
        [
            PRELUDE,
            preamble[preamble.index("/* Early includes */") : preamble.rindex("#ifdef _OPENMP")],
            sections["numeric_typedefs"],
            sections["type_declarations"],
            declarations[declarations.index("/* Module declarations from") :],
            sections["string_decls"],
            code,
        ]
    )
