"""What contracts pay in simulated years, from what their covers pay."""
from libc.stdint cimport int64_t

from contract.payoff cimport snapped_sum
from model.contract cimport Node, Terms, under_terms
from model.question cimport Model


cdef enum:
    STRIP = 64  # years that go through a tree together


cdef struct Years:
    const Model* model
    const Terms* terms
    const double* paid  # a row for each cover
    int64_t stride


cdef inline void pay_strip(
    const Years* years, int64_t number, int64_t start, int64_t size, double* out
) noexcept nogil:
    cdef const Node* node = years.model.nodes + number
    cdef double[STRIP] part
    cdef int64_t i, k
    for i in range(size):
        out[i] = years.paid[node.cover * years.stride + start + i] if node.cover >= 0 else 0.0
    for k in range(node.part_count):
        pay_strip(years, node.first_part + k, start, size, part)
        for i in range(size):
            out[i] = snapped_sum(part[i], out[i])
    for i in range(size):
        out[i] = under_terms(years.terms + number, out[i])


cdef inline void pay_contracts(
    const Years* years, int64_t size, double* out, int64_t stride
) noexcept nogil:
    cdef int64_t k, start
    for k in range(years.model.contract_count):
        start = 0
        while start < size:
            pay_strip(years, k, start, min(size - start, <int64_t>STRIP), out + k * stride + start)
            start += STRIP
