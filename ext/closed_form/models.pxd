"""Which questions about a model have a closed form, and their answers.

Each function says whether it has one, and if so sets `value`.
"""
from libc cimport math as libm

cimport closed_form.poisson_pareto as pp
cimport model.families.pareto as pareto
from closed_form.choice cimport NO_FORM, form_of_cover, form_of_pair, rank_band
from closed_form.kernels cimport NTH_MOMENT, closed_form, in_units
from closed_form.pareto_layers cimport per_claim_moment
from model.cover cimport Cover, Form
from model.question cimport Model
from runtime.status cimport Failure, Status, fail
from vector.vec cimport first, splat, vec


cdef inline bint is_pareto(const Model* model) noexcept nogil:
    return model.size.family.prepare == pareto.prepare


cdef inline double evaluate(
    int form, const Model* model, const Cover* ranked, double attachment, int degree
) noexcept nogil:
    """The result is an amount to the power `degree`."""
    cdef double threshold = model.size.parameters[1]
    cdef int shift = form == NTH_MOMENT  # whose second input is the order
    cdef vec[4] x
    x[0] = splat(ranked.bands[rank_band(ranked.form)].last)
    x[1 + shift], x[2 + shift] = splat(model.size.parameters[0]), splat(model.count.t)
    x[1 if shift else 3] = splat(1.0 if shift else attachment / threshold)
    return in_units(first(closed_form(form).formula(x)), threshold, degree)


cdef inline bint closed_moment(
    const Model* model, const Cover* cover, int order, double* value, Failure* failure
) noexcept nogil:
    """The mean or the variance."""
    if not is_pareto(model) or cover.form == Form.BANDED:
        return False
    cdef double alpha = model.size.parameters[0], threshold = model.size.parameters[1]
    if cover.size == 1:
        value[0] = per_claim_moment(order, model.count, alpha, threshold, cover.bands)
        return order == 1 or model.count.dispersion >= 0.0
    if model.count.dispersion != 0.0:
        return False
    value[0] = evaluate(form_of_cover(cover.form, order), model, cover, 0.0, order)
    if libm.isnan(value[0]):
        fail(failure, Status.ALPHA_TOO_SMALL, alpha, pp.MIN_ALPHA)
    return True


cdef inline bint closed_pair(const Model* model, bint correlated, double* value) noexcept nogil:
    """The correlation or the covariance."""
    if not is_pareto(model) or model.count.dispersion != 0.0 or model.cover_count != 2:
        return False
    cdef int form = form_of_pair(model.covers[0].form, model.covers[1].form, correlated)
    cdef int ranked = model.covers[1].form == Form.LARGEST
    if form == NO_FORM:
        return False
    value[0] = evaluate(
        form, model, &model.covers[ranked], model.covers[1 - ranked].bands.attachment,
        0 if correlated else 2,
    )
    return True
