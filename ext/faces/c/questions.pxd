"""Checks one request of a C caller, and puts it to the core as the package's _portfolio does."""
cimport faces.c.header as api
from faces.c.batches cimport Subject
from faces.c.checks cimport non_negative, probability, refuse_number, whole
from faces.c.handles cimport Handle, Kind, are_equal, is_a
from faces.c.header cimport Error, Request
from faces.c.premiums cimport Pricing, find_premium
from faces.c.service cimport Query, Service, ask
from figures.value_at_risk cimport FINEST_RTOL


cdef extern from *:
    const double USUAL_RTOL "1e-4"  # of a value at risk
    const double COARSEST_RTOL "0.1"


cdef inline bint is_a_subject(
    Error* error, const void* count, const void* size, const void* cover
) noexcept nogil:
    return (
        is_a(error, Kind.COUNT, "count", count) and is_a(error, Kind.SIZE, "size", size)
        and is_a(error, Kind.COVER, "cover", cover)
    )


cdef inline const char* name_of(int question) noexcept nogil:
    if question == api.MEAN:
        return "mean"
    if question == api.VAR:
        return "var"
    if question == api.STD:
        return "std"
    if question == api.SKEWNESS:
        return "skewness"
    if question == api.COV:
        return "cov"
    if question == api.CORR:
        return "corr"
    if question == api.VALUE_AT_RISK:
        return "value_at_risk"
    if question == api.TAIL_VALUE_AT_RISK:
        return "tail_value_at_risk"
    if question == api.PROPORTIONAL_HAZARDS_PREMIUM:
        return "proportional_hazards"
    return "wang"


cdef inline bint answer_request(
    const Service* service, const Request* request, double deadline, double* out, Error* error
) noexcept nogil:
    cdef int question = request.question
    cdef const Handle* covers[2]
    cdef Pricing pricing
    cdef double[2] x
    covers[0], covers[1] = <const Handle*>request.cover, <const Handle*>request.other
    x[0], x[1] = request.arguments[0], request.arguments[1]
    cdef Subject subject = Subject(
        <const Handle*>request.count, <const Handle*>request.size, &covers[0], 1
    )
    cdef Query query = Query(name_of(question), &x[0], 0, deadline)
    if not (
        whole(error, "question", question, api.MEAN, api.WANG_PREMIUM)
        and is_a_subject(error, request.count, request.size, request.cover)
    ):
        return False
    if question == api.COV or question == api.CORR:
        if not is_a(error, Kind.COVER, "other", request.other):
            return False
        subject.cover_count = 1 if are_equal(covers[0], covers[1]) else 2
    elif question == api.INITIAL_PREMIUM or question == api.REINSTATEMENT_PREMIUM:
        pricing = Pricing(service, subject, question == api.INITIAL_PREMIUM, deadline, error)
        return find_premium(&pricing, covers[0], out)
    elif question == api.PROPORTIONAL_HAZARDS_PREMIUM or question == api.WANG_PREMIUM:
        query.argument_count = 1
        if not non_negative(error, "loading", x[0]):
            return False
    elif question == api.VALUE_AT_RISK or question == api.TAIL_VALUE_AT_RISK:
        query.argument_count, x[1] = 2, x[1] if x[1] else USUAL_RTOL
        if not probability(error, "level", x[0]):
            return False
        if not FINEST_RTOL <= x[1] <= COARSEST_RTOL:
            return refuse_number(
                error, "rtol", x[1], "from {a:g} to {b:g}", FINEST_RTOL, COARSEST_RTOL
            )
    return ask(service, query, &subject, out, error)
