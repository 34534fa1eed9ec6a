"""Splits a cover's mean into two premiums, as the package's _portfolio/reinstatements.py does."""
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from faces.c.batches cimport Subject
from faces.c.covers cimport Variety, new_contract, share_alone
from faces.c.errors cimport no_memory, refuse
from faces.c.handles cimport Handle, release_handle
from faces.c.header cimport Error
from faces.c.service cimport Query, Service, ask
from model.contract cimport Terms, is_annual


cdef struct Pricing:
    const Service* service
    Subject subject  # of which only the count and the size are used
    bint initial  # or else the premium for reinstatements
    double deadline
    Error* error


cdef inline bint has_rates(const Handle* cover) noexcept nogil:
    cdef int64_t i
    for i in range(cover.table_size):
        if cover.table[i]:
            return True
    return False


cdef inline bint is_charged(const Handle* cover) noexcept nogil:
    """A retention pays no premium, whatever the covers before it do."""
    cdef int64_t i
    for i in range(0 if cover.variety == Variety.RETENTION else cover.part_count):
        if is_charged(cover.parts[i]):
            return True
    return has_rates(cover)


cdef inline Handle* charge_for(const Handle* treaty, int64_t number, Error* error) noexcept nogil:
    """What one reinstatement costs in a year, for an initial premium of 1."""
    cdef double width = treaty.parts[0].width
    cdef Terms terms = Terms(1.0, (<Terms*>treaty.numbers).deductible + number * width, width)
    cdef Handle* used = new_contract(error, Variety.OTHER_CONTRACT, terms, 0, treaty.parts, 1)
    if used == NULL:
        return NULL
    terms = share_alone(treaty.table[number] * (1.0 / width if width else 0.0))
    cdef Handle* charge = new_contract(error, Variety.OTHER_CONTRACT, terms, 0, &used, 1)
    release_handle(used)
    return charge


cdef inline Handle* all_charges(const Handle* treaty, Error* error) noexcept nogil:
    cdef Handle** parts = <Handle**>calloc(treaty.table_size, sizeof(Handle*))
    cdef Handle* charges = NULL
    cdef int64_t i
    if parts == NULL:
        no_memory(error)
        return NULL
    for i in range(treaty.table_size):
        if not error.status:
            parts[i] = charge_for(treaty, i, error)
    if not error.status:
        charges = new_contract(error, Variety.SUM, share_alone(1.0), 0, parts, treaty.table_size)
    for i in range(treaty.table_size):
        release_handle(parts[i])
    free(parts)
    return charges


cdef inline bint ask_of(
    const Pricing* pricing, const char* name, const Handle* cover, const Handle* charges,
    double* out,
) noexcept nogil:
    cdef const Handle* covers[2]
    covers[0], covers[1] = cover, charges
    cdef Subject subject = pricing.subject
    subject.covers, subject.cover_count = &covers[0], 1 if charges == NULL else 2
    cdef Query query = Query(name, NULL, 0, pricing.deadline)
    return ask(pricing.service, query, &subject, out, pricing.error)


cdef inline bint of_one_treaty(
    const Pricing* pricing, const Handle* treaty, double* out
) noexcept nogil:
    cdef const char* name = "reinstatement_premium"
    if pricing.initial:
        name = "initial_premium"
    cdef Handle* charges = all_charges(treaty, pricing.error)
    cdef bint found = charges != NULL and ask_of(pricing, name, treaty, charges, out)
    release_handle(charges)
    return found


cdef inline bint find_premium(
    const Pricing* pricing, const Handle* cover, double* out
) noexcept nogil:
    cdef double part
    cdef int64_t i
    out[0] = 0.0
    if not is_charged(cover):
        return not pricing.initial or ask_of(pricing, "mean", cover, NULL, out)
    if has_rates(cover):
        return of_one_treaty(pricing, cover, out)
    if is_annual(<Terms*>cover.numbers):
        return refuse(
            pricing.error,
            "the cover puts annual terms over paid reinstatements, so it is not clear what is "
            "reinstated: give the terms and the reinstatements to one treaty",
            0.0, 0.0,
        )
    for i in range(cover.part_count):
        if not find_premium(pricing, cover.parts[i], &part):
            return False
        out[0] += part
    out[0] *= (<Terms*>cover.numbers).share
    return True
