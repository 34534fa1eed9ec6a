"""Which closed form answers a question about covers, under a Poisson count of Pareto claims."""
from closed_form.kernels cimport (
    CLOSED_FORMS, ECOMOR_MEAN, ECOMOR_VAR, LARGEST_MEAN, LARGEST_VAR, NTH_MOMENT, NTH_VAR,
    RETAINED_MEAN, RETAINED_VAR, TOTAL_CORR, TOTAL_COV, XL_CORR, XL_COV,
)
from model.cover cimport Form


cdef enum:
    NO_FORM = CLOSED_FORMS


cdef inline int form_of_cover(Form cover, int order) noexcept nogil:
    """For the mean or the variance."""
    if cover == Form.LARGEST:
        return LARGEST_MEAN if order == 1 else LARGEST_VAR
    if cover == Form.RETAINED_LARGEST:
        return RETAINED_MEAN if order == 1 else RETAINED_VAR
    if cover == Form.ECOMOR:
        return ECOMOR_MEAN if order == 1 else ECOMOR_VAR
    if cover == Form.NTH_LARGEST:
        return NTH_MOMENT if order == 1 else NTH_VAR
    return NO_FORM


cdef inline int form_of_pair(Form a, Form b, bint correlated) noexcept nogil:
    """For the largest claims with the total or an unlimited layer, in either order."""
    cdef Form other = a if b == Form.LARGEST else b
    if Form.LARGEST not in (a, b):
        return NO_FORM
    if other == Form.TOTAL:
        return TOTAL_CORR if correlated else TOTAL_COV
    if other == Form.UNLIMITED_LAYER:
        return XL_CORR if correlated else XL_COV
    return NO_FORM


cdef inline int rank_band(Form cover) noexcept nogil:
    """The band whose last rank is the closed form's n."""
    return cover == Form.NTH_LARGEST
