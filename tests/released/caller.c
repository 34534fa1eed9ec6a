/* A user's extension module. The tests compile it against each release's own header. */
#include <largeclaims.h>

static const double n[] = {3, 5}, order = 2, alpha = 2.25, t = 100;
#define STEP sizeof(double)

/* The kernel at n[0] by its scalar function, and at both of n by its array function. */
#define THREE(name) \
    lc_##name##_array(2, n, STEP, &alpha, 0, &t, 0, out, STEP); \
    if (put(values, #name, lc_##name(n[0], alpha, t), out)) goto failed;
#define FOUR(name, b, c, d) \
    lc_##name##_array(2, n, STEP, &b, 0, &c, 0, &d, 0, out, STEP); \
    if (put(values, #name, lc_##name(n[0], b, c, d), out)) goto failed;

static int put(PyObject *values, const char *name, double first, const double *rest) {
    PyObject *row = Py_BuildValue("[ddd]", first, rest[0], rest[1]);
    int status = row ? PyDict_SetItemString(values, name, row) : -1;
    Py_XDECREF(row);
    return status;
}

static PyObject *all_values(PyObject *self, PyObject *unused) {
    double out[4];
    PyObject *values = PyDict_New();
    (void)self, (void)unused;
    if (!values) return NULL;
    THREE(largest_mean) THREE(largest_var) THREE(retained_mean) THREE(retained_var)
    THREE(ecomor_mean) THREE(ecomor_var) THREE(total_corr) THREE(total_corr_series)
    FOUR(nth_moment, order, alpha, t) FOUR(product_moment, order, alpha, t)
    FOUR(xl_corr, alpha, t, order)
    lc_product_table(2, alpha, t, out);
    if (!put(values, "product_table", out[0], out + 2)) return values;
failed:
    Py_DECREF(values);
    return NULL;
}

static PyMethodDef methods[] = {{"values", all_values, METH_NOARGS, NULL}, {NULL, NULL, 0, NULL}};
static PyModuleDef module = {
    PyModuleDef_HEAD_INIT, "caller", NULL, -1, methods, NULL, NULL, NULL, NULL,
};

PyMODINIT_FUNC PyInit_caller(void) { return lc_import() ? NULL : PyModule_Create(&module); }
