"""Handles of covers, as the package's _model describes them to the core.

A plain cover has bands and no parts, and its variety is its form. A contract has parts, and its
numbers are its terms.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from closed_form.poisson_pareto cimport MAX_RANK
from contract.shape cimport whole_band
from contract.terms cimport Term, is_allowed, reinstated_limit
from faces.c.batches cimport Query, query_of
from faces.c.checks cimport each, finite, non_negative, report, went_well, whole, width
from faces.c.handles cimport (
    MOST_PARTS, Handle, Kind, are_all, is_a, is_small, named, new_handle, release_handle,
)
from faces.c.header cimport Error, Recipe
from faces.c.service cimport ApiCall, answer
from model.contract cimport TERMS, Terms
from model.cover cimport Band, Form, layer_band
from model.crew cimport success
from runtime.status cimport Failure, Status


cdef enum:
    MOST_REINSTATEMENTS = 10_000
    BAND_NUMBERS = 6
    SUM = -1  # the varieties of contracts
    OTHER_CONTRACT = -2


cdef inline Band* bands_of(const Handle* cover) noexcept nogil:
    return <Band*>cover.numbers


cdef inline Handle* new_plain(
    Error* error, Form form, const Band* bands, int64_t count
) noexcept nogil:
    return new_handle(
        error, Kind.COVER, form, <const double*>bands, count * BAND_NUMBERS, 0, NULL, 0
    )


cdef inline Handle* around_rank(
    Error* error, Form form, double n, double before, double share
) noexcept nogil:
    """It pays one share of the claims before rank n, and another of that rank."""
    cdef Band[3] bands
    bands[0], bands[1] = Band(n - 1.0, before, 0, 0, INFINITY, 0), Band(n, share, 0, 0, INFINITY, 0)
    bands[2] = layer_band(0.0, 0.0, INFINITY)
    return new_plain(error, form, bands, 3)


cdef inline Handle* layer(
    Error* error, double last, double attachment, double limit
) noexcept nogil:
    """Of the claims up to a rank, or of them all."""
    cdef Form form = Form.UNLIMITED_LAYER if limit == INFINITY else Form.PER_CLAIM
    cdef Band[2] bands
    if not (non_negative(error, "attachment", attachment) and width(error, "limit", limit)):
        return NULL
    bands[0], bands[1] = Band(last, 1.0, 0.0, attachment, limit, 0), layer_band(0.0, 0.0, INFINITY)
    if last < INFINITY:
        form = Form.LARGEST if attachment == 0.0 and limit == INFINITY else Form.BANDED
    cdef Handle* cover = new_plain(error, form, bands, 2 if last < INFINITY else 1)
    if cover != NULL:
        cover.width = limit
    return cover


cdef inline Handle* ranked(
    Error* error, size_t length, const double* shares, const double* attachments,
    const double* limits,
) noexcept nogil:
    cdef size_t i
    if not (
        whole(error, "length", <double>length, 0.0, MAX_RANK)
        and each(error, finite, "shares", shares, length)
        and (attachments == NULL or each(error, non_negative, "attachments", attachments, length))
        and (limits == NULL or each(error, width, "limits", limits, length))
    ):
        return NULL
    cdef Handle* cover = new_plain(error, Form.BANDED, NULL, length + 1)
    if cover == NULL:
        return NULL
    for i in range(length):
        bands_of(cover)[i] = Band(
            <double>i + 1.0, shares[i], 0.0, 0.0 if attachments == NULL else attachments[i],
            INFINITY if limits == NULL else limits[i], 0,
        )
    bands_of(cover)[length] = layer_band(0.0, 0.0, INFINITY)
    return cover


cdef inline Handle* new_contract(
    Error* error, int variety, Terms terms, int64_t rates, Handle* const* parts, int64_t count
) noexcept nogil:
    return new_handle(error, Kind.COVER, variety, &terms.share, TERMS, rates, parts, count)


cdef inline Handle* sum_of(Error* error, size_t length, Handle* const* covers) noexcept nogil:
    """A sum among the covers gives its own parts, so that adding one at a time nests nothing."""
    cdef int64_t k, count = 0
    cdef size_t i
    if not (
        whole(error, "length", <double>length, 1.0, MOST_PARTS - 1)
        and are_all(error, Kind.COVER, "covers", covers, length)
    ):
        return NULL
    for i in range(length):
        count += covers[i].part_count if covers[i].variety == SUM else 1
    if not is_small(error, count, 0):
        return NULL
    cdef Handle** parts = <Handle**>calloc(count, sizeof(Handle*))
    if parts == NULL:
        report(error, Status.NO_MEMORY)
        return NULL
    count = 0
    for i in range(length):
        for k in range(covers[i].part_count if covers[i].variety == SUM else 1):
            parts[count] = covers[i].parts[k] if covers[i].variety == SUM else covers[i]
            count += 1
    cdef Handle* cover = new_contract(error, SUM, Terms(1.0, 0.0, INFINITY), 0, parts, count)
    free(parts)
    return cover


cdef inline bint is_term(Error* error, Term term, double x) noexcept nogil:
    cdef Failure failure = success(0).failure
    return is_allowed(&failure, term, x) or went_well(&failure, error)


cdef inline bint is_rate(Error* error, const char* name, double x) noexcept nogil:
    return is_term(error, Term.REINSTATEMENT_RATE, x)


cdef inline Handle* treaty(
    Error* error, Handle* cover, Terms terms, bint reinstated, size_t length, const double* rates
) noexcept nogil:
    cdef Failure failure = success(0).failure
    if not (
        is_a(error, Kind.COVER, "cover", cover) and is_term(error, Term.SHARE, terms.share)
        and is_term(error, Term.AGGREGATE_DEDUCTIBLE, terms.deductible)
        and is_term(error, Term.AGGREGATE_LIMIT, terms.limit)
        and whole(error, "length", <double>length, 0.0, MOST_REINSTATEMENTS)
        and each(error, is_rate, "reinstatements", rates, length)
    ):
        return NULL
    if reinstated:
        terms.limit = reinstated_limit(&failure, terms.limit, cover.width, length)
    if not went_well(&failure, error):
        return NULL
    cdef Handle* made = new_contract(error, OTHER_CONTRACT, terms, length, &cover, 1)
    if made != NULL and length:
        memcpy(made.table, rates, length * sizeof(double))
    return made


cdef inline Handle* retained(ApiCall* call, Handle* cover) noexcept nogil:
    cdef Query query = query_of("overlap", NULL, NULL, &cover)
    cdef Band total = whole_band()
    cdef Handle* parts[2]
    cdef Handle* rest = NULL
    cdef int64_t i, count = cover.number_count // BAND_NUMBERS
    cdef Form form = Form.RETAINED_LARGEST if cover.variety == Form.LARGEST else Form.BANDED
    cdef double unused
    if not cover.part_count:
        form = Form.PER_CLAIM if count == 1 and bands_of(cover).inside == 1.0 else form
        rest = new_plain(call.error, form, bands_of(cover), count)
        for i in range(count if rest != NULL else 0):
            bands_of(rest)[i].inside = 1.0 - bands_of(cover)[i].inside
            bands_of(rest)[i].outside = 1.0 - bands_of(cover)[i].outside
    elif answer(call, &query, &unused):
        parts[0] = new_plain(call.error, Form.TOTAL, &total, 1)
        parts[1] = new_contract(call.error, OTHER_CONTRACT, Terms(-1, 0, INFINITY), 0, &cover, 1)
        if not call.error.status:
            rest = new_contract(call.error, OTHER_CONTRACT, Terms(1.0, 0.0, INFINITY), 0, parts, 2)
        release_handle(parts[0])
        release_handle(parts[1])
    return rest


cdef inline Handle* make_cover(ApiCall* call, const Recipe* recipe) noexcept nogil:
    """NULL if the recipe is not a cover's, or after a failure."""
    cdef const double* x = &recipe.numbers[0]
    cdef Handle** parts = <Handle**>recipe.parts
    cdef Band total = whole_band()
    cdef Error* error = call.error
    if named(recipe, "Total"):
        return new_plain(error, Form.TOTAL, &total, 1)
    if named(recipe, "Largest") and whole(error, "n", x[0], 0.0, MAX_RANK):
        return layer(error, x[0], x[1], x[2])
    if named(recipe, "NthLargest") and whole(error, "n", x[0], 1.0, MAX_RANK):
        return around_rank(error, Form.NTH_LARGEST, x[0], 0.0, 1.0)
    if named(recipe, "Ecomor") and whole(error, "n", x[0], 0.0, MAX_RANK):
        return around_rank(error, Form.ECOMOR, x[0] + 1.0, 1.0, 0.0 - x[0])
    if named(recipe, "ExcessOfLoss"):
        return layer(error, INFINITY, x[0], x[1])
    if named(recipe, "Ranked"):
        return ranked(error, recipe.length, recipe.lists[0], recipe.lists[1], recipe.lists[2])
    if named(recipe, "Sum"):
        return sum_of(error, recipe.part_count, parts)
    if named(recipe, "Share"):
        return treaty(error, parts[0], Terms(x[0], 0.0, INFINITY), False, 0, NULL)
    if named(recipe, "Treaty") or named(recipe, "Reinstated"):
        return treaty(
            error, parts[0], Terms(x[0], x[1], x[2]), named(recipe, "Reinstated"), recipe.length,
            recipe.lists[0],
        )
    if named(recipe, "Retained") and is_a(error, Kind.COVER, "cover", parts[0]):
        return retained(call, parts[0])
    return NULL
