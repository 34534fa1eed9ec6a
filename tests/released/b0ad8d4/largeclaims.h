/* largeclaims in a Python process, for C99 and C++11 or later. largeclaims/api.h has the functions.
 *
 * Compile with Python's headers and largeclaims.get_include() on the include path. There is
 * nothing to link. Call lc_import() once, with the GIL. After that any thread may call any
 * other function, without the GIL, until Python is finalised. Before it, a closed form gives NaN
 * and any other call the status LARGECLAIMS_NOT_IMPORTED.
 *
 * Names that end in an underscore are not for callers. */
#ifndef LARGECLAIMS_H
#define LARGECLAIMS_H

#include <Python.h>

#ifndef LARGECLAIMS_API
#define LARGECLAIMS_API static inline
#endif
#include "largeclaims/table.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The linker keeps one copy for all the source files of a module or program. */
#if defined(_WIN32) || defined(__CYGWIN__)
extern const lc_table_ *lc_api_;
__declspec(selectany) const lc_table_ *lc_api_ = NULL;
#else
extern __attribute__((visibility("hidden"))) const lc_table_ *lc_api_;
__attribute__((weak)) const lc_table_ *lc_api_ = NULL;
#endif

/* Imports largeclaims. Returns 0, or -1 with a Python exception set. Needs the GIL. */
static inline int lc_import(void) {
    const lc_table_ *table;
    PyObject *capsule, *package = PyImport_ImportModule("largeclaims._c_api");
    if (!package) return -1;
    capsule = PyObject_GetAttrString(package, "table");
    Py_DECREF(package);
    if (!capsule) return -1;
    table = (const lc_table_ *)PyCapsule_GetPointer(capsule, "largeclaims._c_api.table");
    Py_DECREF(capsule);
    if (!table) return -1;
    if (table->version < LARGECLAIMS_API_VERSION) {
        PyErr_Format(PyExc_ImportError,
                     "this code was built for version %d of the largeclaims C API, but the "
                     "installed largeclaims has version %d: upgrade it, or rebuild against it",
                     LARGECLAIMS_API_VERSION, table->version);
        return -1;
    }
    if (lc_api_ != table) lc_api_ = table; /* a second import does not race with callers */
    return 0;
}

static inline const lc_table_ *lc_current_(void) { return lc_api_; }

#ifdef __cplusplus
}
#endif

#include "largeclaims/calls.h"

#endif
