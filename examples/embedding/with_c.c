/* The kernels in a C extension module. setup.py builds it, with premium.c. */
#include <largeclaims.h>

double premium(double n, double alpha, double t, double loading);

static PyObject *py_premium(PyObject *module, PyObject *arguments) {
    double n, alpha, t, loading, value;
    if (!PyArg_ParseTuple(arguments, "dddd", &n, &alpha, &t, &loading)) return NULL;
    Py_BEGIN_ALLOW_THREADS
    value = premium(n, alpha, t, loading);
    Py_END_ALLOW_THREADS
    return PyFloat_FromDouble(value);
}

static PyMethodDef methods[] = {
    {"premium", py_premium, METH_VARARGS, "premium(n, alpha, t, loading)"},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "with_c", NULL, -1, methods};

PyMODINIT_FUNC PyInit_with_c(void) {
    if (lc_import() < 0) return NULL; /* once, for every source file of the module */
    return PyModule_Create(&definition);
}
