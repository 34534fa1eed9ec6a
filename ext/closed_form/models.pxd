"""Which questions about a model have a closed form, and their answers.

Each function says whether it has one, and if so sets `value`.
"""
from libc cimport math as libm
from libc.math cimport INFINITY

cimport closed_form.poisson_pareto as pp
cimport model.families.pareto as pareto
from closed_form.pareto_layers cimport per_claim_moment
from model.cover cimport Cover, Form
from model.question cimport Model
from runtime.status cimport Failure, Status, fail
from vector.elementwise cimport Formula
from vector.vec cimport first, splat, vec


cdef inline bint is_pareto(const Model* model) noexcept nogil:
    return model.size.family.prepare == pareto.prepare


cdef inline double evaluate(Formula formula, double a, double b, double c, double d) noexcept nogil:
    cdef volatile Formula one_copy = formula
    cdef vec[4] x
    x[0], x[1], x[2], x[3] = splat(a), splat(b), splat(c), splat(d)
    return first(one_copy(x))


cdef inline bint closed_moment(
    const Model* model, const Cover* cover, int order, double* value, Failure* failure
) noexcept nogil:
    """The mean or the variance."""
    if not is_pareto(model) or cover.form == Form.BANDED:
        return False
    cdef double alpha = model.size.parameters[0], threshold = model.size.parameters[1]
    cdef double n = cover.bands.last, t = model.count.t
    cdef Formula formula
    if cover.size == 1:
        value[0] = per_claim_moment(order, model.count, alpha, threshold, cover.bands)
        return order == 1 or model.count.dispersion >= 0.0
    if model.count.dispersion != 0.0:
        return False
    if cover.form == Form.NTH_LARGEST and order == 1:
        value[0] = threshold * evaluate(pp.nth_moment, n + 1.0, 1.0, alpha, t)
        return True
    if cover.form == Form.NTH_LARGEST:
        formula, n = pp.nth_var, n + 1.0
    elif cover.form == Form.LARGEST:
        formula = pp.largest_mean if order == 1 else pp.largest_var
    elif cover.form == Form.ECOMOR:
        formula = pp.ecomor_mean if order == 1 else pp.ecomor_var
    else:
        formula = pp.retained_mean if order == 1 else pp.retained_var
    value[0] = evaluate(formula, n, alpha, t, 0.0) * threshold * (threshold if order == 2 else 1.0)
    if libm.isnan(value[0]):
        fail(failure, Status.ALPHA_TOO_SMALL, alpha, pp.MIN_ALPHA)
    return True


cdef inline bint closed_correlation(const Model* model, double* value) noexcept nogil:
    """Of the largest claims with the total or an unlimited layer."""
    if not is_pareto(model) or model.count.dispersion != 0.0 or model.cover_count != 2:
        return False
    cdef bint swapped = model.covers[1].form == Form.LARGEST
    cdef const Cover* top = &model.covers[1 if swapped else 0]
    cdef const Cover* other = &model.covers[0 if swapped else 1]
    if top.form != Form.LARGEST or other.form not in (Form.TOTAL, Form.UNLIMITED_LAYER):
        return False
    value[0] = evaluate(
        pp.total_corr if other.form == Form.TOTAL else pp.xl_corr,
        top.bands.last, model.size.parameters[0], model.count.t,
        other.bands.attachment / model.size.parameters[1],
    )
    return True


cdef inline double covariance_from(double correlation, double first, double second) noexcept nogil:
    """Those pairs have a covariance exactly where both have a variance."""
    cdef double a = libm.sqrt(first), b = libm.sqrt(second)
    if not (a > 0.0 and b > 0.0):
        return 0.0
    return correlation * a * b if a * b < INFINITY else INFINITY
