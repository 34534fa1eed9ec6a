"""A body up to a point and a tail from there on, which are the two parts.

A splice has the tail's weight as its parameter. Its point is the tail's smallest claim, and its
body is truncated there already. A continuation has the point as its parameter. Its body keeps
its own probabilities, and the claims that pass the point follow the tail, given that it does.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.families.truncated cimport cut_hazard, uncut_hazard
from model.size cimport (
    Family, Integrator, Size, breaks_of_part, density_of, hazard_at, hazard_of, layer_given,
    layer_mean, power_tail, quantile_at, quantile_of, rate_of,
)
from runtime.buffer cimport Buffer, push
from vector.elementary cimport exp
from vector.vec cimport above, below, first, mask, some, splat, vec, vmin, where
from vector.whole_range cimport positive_part


cdef enum:
    GRADES = 17  # panels close in on the joint, a quarter as far each time, as Q may be singular


cdef struct Joint:
    double point
    double hazard
    double skipped  # the tail's own hazard at the point
    double cut  # the hazard at which the body's claims are used up, or inf for a continuation


cdef inline const Joint* joint_of(const Size* size) noexcept nogil:
    return <const Joint*>size.derived


cdef inline void join(Size* size, Joint joint) noexcept nogil:
    (<Joint*>size.derived)[0] = joint
    size.tail = size.parts[1].tail if joint.hazard < INFINITY else power_tail(INFINITY)
    size.tail.unsettled_from += joint.hazard - joint.skipped


cdef inline void prepare_splice(Size* size) noexcept nogil:
    cdef double hazard = 0.0 - libm.log(size.parameters[0])
    join(size, Joint(quantile_at(&size.parts[1], 0.0), hazard, 0.0, hazard))


cdef inline void prepare_continuation(Size* size) noexcept nogil:
    cdef double point = size.parameters[0]
    join(
        size, Joint(point, hazard_at(size.parts, point), hazard_at(&size.parts[1], point), INFINITY)
    )


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef const Joint* joint = joint_of(size)
    cdef mask low = below(x, joint.point)
    cdef vec value = splat(0.0)
    if some(~low):
        value = joint.hazard + (hazard_of(&size.parts[1], x) - joint.skipped)
    if some(low):
        value = where(low, uncut_hazard(hazard_of(size.parts, x), joint.cut), value)
    return value


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    cdef const Joint* joint = joint_of(size)
    cdef mask high = above(hazard, joint.hazard if joint.hazard else -1.0)
    cdef vec x = splat(0.0)
    if some(~high):
        x = quantile_of(size.parts, cut_hazard(vmin(splat(joint.hazard), hazard), joint.cut))
    if some(high):
        hazard = positive_part(hazard - joint.hazard) + joint.skipped
        x = where(high, quantile_of(&size.parts[1], hazard), x)
    return x


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef const Joint* joint = joint_of(size)
    cdef vec body
    if joint.cut == INFINITY:
        body = rate_of(size.parts, x)
    else:
        body = -libm.expm1(-joint.cut) * density_of(size.parts, x) * exp(hazard_of(size, x))
    return where(below(x, joint.point), body, rate_of(&size.parts[1], x))


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef const Joint* joint = joint_of(size)
    cdef const Buffer* own = breaks_of_part(size.parts, breaks)
    cdef int64_t i
    for i in range(own.size):
        push(breaks, first(uncut_hazard(splat(own.data[i]), joint.cut)))
    for i in range(1, GRADES):
        push(breaks, joint.cut * (1.0 - libm.ldexp(1.0, -2 * i)))
    push(breaks, joint.hazard)
    for i in range(GRADES - 1, -1, -1):
        push(breaks, joint.hazard + libm.ldexp(1.0, -2 * i))
    own = breaks_of_part(&size.parts[1], breaks)
    for i in range(own.size):
        push(breaks, joint.hazard + max(own.data[i] - joint.skipped, 0.0))


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    cdef const Joint* joint = joint_of(size)
    cdef double low = min(max(joint.point - attachment, 0.0), limit)
    cdef double start = max(attachment, joint.point)
    cdef double before = hazard_at(size, attachment)
    cdef double reach = libm.exp(before - hazard_at(size, start))
    cdef double paid = 0.0
    if low > 0.0 and joint.cut == INFINITY:
        paid = layer_given(size.parts, attachment, low, integrator)
    elif low > 0.0:
        paid = layer_mean(size.parts, attachment, low, integrator)
        paid = ((1.0 - size.parameters[0]) * paid + size.parameters[0] * low) * libm.exp(before)
    if reach > 0.0 and limit > low:
        paid += reach * layer_given(&size.parts[1], start, limit - low, integrator)
    return paid


cdef inline Family splice() noexcept nogil:
    return Family("splice", prepare_splice, hazard, quantile, rate, NULL, add_breaks, layer, 3)


cdef inline Family continuation() noexcept nogil:
    return Family(
        "continuation", prepare_continuation, hazard, quantile, rate, NULL, add_breaks, layer, 1
    )
