"""What contracts pay in given years, simulated or real, from what their covers pay."""
from libc.stdint cimport int64_t
from libc.string cimport memset

from contract.payoff cimport snapped_sum
from contract.terms cimport Contracts, is_annual, layer_paid
from model.contract cimport Node
from model.cover cimport Layer


cdef enum:
    STRIP = 64  # years that go through a tree together


cdef inline void pay_strip(
    const Contracts* source, int64_t number, const double* paid, int64_t stride, int64_t size,
    double* out,
) noexcept nogil:
    """`paid` has a row for each cover."""
    cdef const Node* node = source.model.nodes + number
    cdef double[STRIP] taken
    cdef int64_t i, k, part = number + 1
    cdef Layer layer
    for i in range(size):
        taken[i] = paid[node.cover * stride + i] if node.cover >= 0 else 0.0
    while part < node.end:
        pay_strip(source, part, paid, stride, size, out)
        for i in range(size):
            taken[i] = snapped_sum(out[i], taken[i])
        part = source.model.nodes[part].end
    memset(out, 0, size * sizeof(double))
    for k in range(node.rate_count if node.is_premium else 1):
        layer = layer_paid(source, number, node.is_premium, k)
        for i in range(size if layer.share else 0):
            out[i] += layer.share * (
                min(layer.limit, max(taken[i] - layer.attachment, 0.0))
                if is_annual(source.terms + number) else taken[i]
            )


cdef inline void pay_contracts(
    const Contracts* source, const double* paid, int64_t years, double* out, int64_t stride
) noexcept nogil:
    cdef int64_t k, number = 0
    while number < source.model.node_count:
        for k in range((years + STRIP - 1) // STRIP):
            pay_strip(
                source, number, paid + k * STRIP, years, min(years - k * STRIP, <int64_t>STRIP),
                out + k * STRIP,
            )
        number, out = source.model.nodes[number].end, out + stride
