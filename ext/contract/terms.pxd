"""A treaty's terms: which are allowed, and what they pay of a year's total.

Each term is written here once, as layers of that total. payments.pxd applies those layers to given
years, and programme.pxd to a distribution. The reinstatements are those of Sundt (1991).
"""
from libc cimport math as libm
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uintptr_t

from model.contract cimport Node, Terms
from model.cover cimport Layer
from model.question cimport Model
from runtime.arena cimport Arena
from runtime.status cimport Failure, Status, demand, fail_with


cdef extern from *:
    const double AGREEMENT "1e-9"  # between an aggregate limit and what the reinstatements give


cdef enum Term:  # as _model/terms.py numbers them
    SHARE
    AGGREGATE_DEDUCTIBLE
    AGGREGATE_LIMIT
    REINSTATEMENT_RATE


cdef struct Contracts:  # at one point
    const Model* model
    const Terms* terms  # of each node
    Arena* arena
    double[2] claim_ends  # the least claim and the largest, if the model has a size


cdef inline bint is_allowed(Failure* failure, Term term, double x) noexcept nogil:
    cdef const char* text = "aggregate_limit must be 0 or more, or inf for no limit, got {a}"
    cdef double most = DBL_MAX
    if term == SHARE:
        text, most = "share must be from 0 to 1, such as 0.6 for 60%, got {a}", 1.0
    elif term == AGGREGATE_DEDUCTIBLE:
        text = "aggregate_deductible must be a finite number, 0 or more, got {a}"
    elif term == REINSTATEMENT_RATE:
        text = (
            "reinstatements must be rates of 0 or more, such as [1, 0.5] for one at 100% and one "
            "at 50%, got {a}"
        )
    return demand(failure, 0.0 <= x and (x <= most or term == AGGREGATE_LIMIT), text, x)


cdef inline double reinstated_limit(
    Failure* failure, double given, double width, double reinstatements
) noexcept nogil:
    """The most that a year pays. `width` is NaN for a cover that is no layer."""
    cdef double most = (reinstatements + 1.0) * width
    demand(
        failure, width < INFINITY,
        "reinstatements need an ExcessOfLoss or a Largest, and aggregate_limit caps any other "
        "cover. They need a layer with a finite limit, such as Largest(3, limit=10)", 0.0,
    )
    if given < INFINITY and libm.fabs(given - most) > AGREEMENT * most:
        fail_with(
            failure, Status.REFUSED,
            "aggregate_limit={a:.12g} contradicts the reinstatements, with which a year pays at "
            "most {b:.12g}: leave it out, or give aggregate_limit={b:.12g}", given, most,
        )
    return most


cdef inline bint is_annual(const Terms* terms) noexcept nogil:
    return terms.deductible > 0.0 or terms.limit < INFINITY


cdef inline const double* rates_of(const Node* node) noexcept nogil:
    return <const double*><uintptr_t>node.rates


cdef inline Layer layer_paid(
    const Contracts* source, int64_t number, bint premium, int64_t k
) noexcept nogil:
    """Of what a node takes. Its recovery is one layer, and its premium one for each rate."""
    cdef const Node* node = source.model.nodes + number
    cdef Terms terms = source.terms[number]
    if not premium:
        return Layer(terms.share, terms.deductible, terms.limit)
    cdef double width = source.model.covers[node[1].cover].bands.limit
    return Layer(rates_of(node)[k] / width if width else 0.0, terms.deductible + k * width, width)


cdef inline bint is_charged(const Contracts* source, int64_t number, bint below) noexcept nogil:
    """Whether it has paid reinstatements, of its own or `below` it. A retention pays for none."""
    cdef const Node* node = source.model.nodes + number
    cdef int64_t k, part = number + 1
    for k in range(node.rate_count):
        if rates_of(node)[k]:
            return True
    while below and part < node.end and source.terms[number].share >= 0.0:
        if is_charged(source, part, True):
            return True
        part = source.model.nodes[part].end
    return False
