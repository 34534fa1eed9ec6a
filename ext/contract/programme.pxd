"""Any contract as a plain cover plus recoveries, each a payoff of one year's payment.

Annual terms on annual terms make one payoff again, and recoveries of one payment add up to one.
So a stop loss in several layers, or what it leaves, still rests on a single law.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcmp

from contract.payoff cimport Payoff, combined, last_slope, layer_of, never_falls, straight, within
from contract.plain cimport Plain, in_standard_form, no_plain, plain_sum, same_cover
from contract.shape cimport Shape, find_shape
from contract.support cimport support_of
from contract.terms cimport Contracts, is_annual, layer_paid
from model.contract cimport Node, Terms
from model.cover cimport Cover, Layer
from model.question cimport Model, model_of
from moments.existence cimport Growth, growth_of
from runtime.arena cimport take


cdef enum:
    HAS_LAW = -1


cdef struct Recovery:
    Payoff payoff
    Cover cover  # whose payment it is a payoff of, and which has a shape
    int64_t node  # HAS_LAW; or else it is a payoff of what this node takes, before its terms


cdef struct Programme:
    Plain plain
    Recovery* recoveries
    int64_t size


cdef inline int64_t annual_nodes(const Contracts* source, int64_t number) noexcept nogil:
    """At that one and below it."""
    cdef int64_t k, count = 0
    for k in range(number, source.model.nodes[number].end):
        count += is_annual(source.terms + k)
    return count


cdef inline bint take_the_same(const Contracts* source, int64_t one, int64_t other) noexcept nogil:
    """Whether two nodes are written alike, but for their own terms."""
    cdef const Node* a = source.model.nodes + one
    cdef const Node* b = source.model.nodes + other
    cdef const Cover* covers = source.model.covers
    cdef int64_t k, below = a.end - one - 1
    for k in range(below + 1):
        if a[k].end - one != b[k].end - other or (
            a[k].cover >= 0 and not same_cover(covers + a[k].cover, covers + b[k].cover)
        ):
            return False
    return not memcmp(source.terms + one + 1, source.terms + other + 1, below * sizeof(Terms))


cdef inline bint on_one_payment(
    const Contracts* source, const Recovery* a, const Recovery* b
) noexcept nogil:
    if a.node == HAS_LAW or b.node == HAS_LAW:
        return a.node == b.node and same_cover(&a.cover, &b.cover)
    return take_the_same(source, a.node, b.node)


cdef inline Recovery take_out(Programme* programme, int64_t i) noexcept nogil:
    cdef Recovery recovery = programme.recoveries[i]
    programme.size -= 1
    programme.recoveries[i] = programme.recoveries[programme.size]
    return recovery


cdef inline void add_plain(
    const Contracts* source, Programme* programme, double scale, Cover cover
) noexcept nogil:
    programme.plain = plain_sum(source.arena, programme.plain, Plain(scale, cover))


cdef inline void add_recovery(
    const Contracts* source, Programme* programme, double share, Recovery new
) noexcept nogil:
    cdef Payoff before = Payoff(NULL, 0)
    cdef Model model = model_of(source.model, &new.cover)
    cdef int64_t i
    for i in range(programme.size):
        if on_one_payment(source, &programme.recoveries[i], &new):
            before = take_out(programme, i).payoff
            break
    new.payoff = combined(source.arena, 1.0, before, share, new.payoff)
    if new.node == HAS_LAW and model.size != NULL:
        new.payoff = within(new.payoff, support_of(&model, source.claim_ends).most)
    if new.node == HAS_LAW and new.payoff.size == 1:
        add_plain(source, programme, last_slope(new.payoff), new.cover)
    elif new.payoff.size and programme.recoveries != NULL:
        programme.recoveries[programme.size] = new
        programme.size += 1


cdef inline bint as_recovery(const Contracts* source, Plain plain, Recovery* out) noexcept nogil:
    """Whether a cover that pays something has a law."""
    cdef Shape shape
    plain = in_standard_form(source.arena, plain)
    out[0] = Recovery(straight(source.arena, plain.scale), plain.cover, HAS_LAW)
    return plain.scale != 0.0 and find_shape(&plain.cover, &shape)


cdef inline bint is_nothing(const Programme* programme) noexcept nogil:
    return not (programme.size or programme.plain.scale)


cdef inline bint as_one(
    const Contracts* source, const Programme* programme, Recovery* out
) noexcept nogil:
    """Whether it is a payoff of a single payment."""
    if programme.size == 1 and not programme.plain.scale:
        out[0] = programme.recoveries[0]
        return True
    if programme.size > 1 or not as_recovery(source, programme.plain, out):
        return False
    if programme.size:
        if not on_one_payment(source, out, programme.recoveries):
            return False
        out.payoff = combined(source.arena, 1.0, out.payoff, 1.0, programme.recoveries.payoff)
    return True


cdef inline Programme open_programme(const Contracts* source, int64_t number) noexcept nogil:
    """With room for all that can come from that node."""
    cdef size_t width = annual_nodes(source, number) * sizeof(Recovery)
    return Programme(no_plain(), <Recovery*>take(source.arena, width), 0)


cdef inline void add_parts(
    const Contracts* source, Programme* programme, double share, int64_t number
) noexcept nogil:
    """What a node takes, before its own terms."""
    cdef const Node* node = source.model.nodes + number
    cdef int64_t part = number + 1
    if node.cover >= 0:
        add_plain(source, programme, share, source.model.covers[node.cover])
    while part < node.end:
        add_node(source, programme, share, part, source.model.nodes[part].is_premium)
        part = source.model.nodes[part].end


cdef inline void add_node(
    const Contracts* source, Programme* programme, double share, int64_t number, bint premium
) noexcept nogil:
    cdef const Terms* terms = source.terms + number
    cdef Payoff paid = Payoff(NULL, 0), part
    cdef Recovery recovery
    cdef Layer layer
    cdef int64_t k
    if not (share and (premium or terms.share)):
        return
    if not is_annual(terms):
        add_parts(source, programme, share * terms.share, number)
        return
    cdef Programme taken = open_programme(source, number)
    add_parts(source, &taken, 1.0, number)
    if is_nothing(&taken):
        return
    if not (as_one(source, &taken, &recovery) and never_falls(recovery.payoff)):
        recovery = Recovery(straight(source.arena, 1.0), no_plain().cover, number)
    for k in range(source.model.nodes[number].rate_count if premium else 1):
        layer = layer_paid(source, number, premium, k)
        part = layer_of(source.arena, recovery.payoff, layer.attachment, layer.limit)
        paid = combined(source.arena, 1.0, paid, layer.share, part)
    recovery.payoff = paid
    add_recovery(source, programme, share, recovery)


cdef inline Programme programme_of(
    const Contracts* source, int64_t number, bint premium
) noexcept nogil:
    """Of what a node pays, or of its reinstatement premium. With no nodes, of a model's cover."""
    if not source.model.node_count:
        return Programme(Plain(1.0, source.model.covers[number]), NULL, 0)
    cdef Programme programme = open_programme(source, number)
    add_node(source, &programme, 1.0, number, premium or source.model.nodes[number].is_premium)
    return programme


cdef inline bint has_laws(const Programme* programme) noexcept nogil:
    cdef int64_t i
    for i in range(programme.size):
        if programme.recoveries[i].node != HAS_LAW:
            return False
    return True


cdef inline bint on_one_law(
    const Contracts* source, const Programme* programme, Recovery* out
) noexcept nogil:
    return as_one(source, programme, out) and out.node == HAS_LAW


cdef inline void cancel_far_out(const Contracts* source, Programme* programme) noexcept nogil:
    """Move the falling end of each payoff into the plain cover, which it must cancel."""
    cdef Recovery* recovery
    cdef double slope
    cdef int64_t i
    for i in range(programme.size):
        recovery = &programme.recoveries[i]
        slope = last_slope(recovery.payoff)
        if slope < 0.0:
            add_plain(source, programme, slope, recovery.cover)
            recovery.payoff = combined(
                source.arena, 1.0, recovery.payoff, -slope, straight(source.arena, 1.0)
            )


ctypedef double (*Slope)(Payoff) noexcept nogil


cdef inline Programme unfolded(const Contracts* source, int64_t number, Slope slope) noexcept nogil:
    """With each payoff that has no law replaced by a straight line.

    The outermost go first, as what they are made of may cancel the others.
    """
    cdef Programme programme = programme_of(source, number, False)
    cdef int64_t i, height, highest, chosen
    cdef Recovery recovery
    while not has_laws(&programme):
        highest = chosen = 0
        for i in range(programme.size):
            if programme.recoveries[i].node != HAS_LAW:
                height = annual_nodes(source, programme.recoveries[i].node)
                highest, chosen = (height, i) if height > highest else (highest, chosen)
        recovery = take_out(&programme, chosen)
        add_parts(source, &programme, slope(recovery.payoff), recovery.node)
    return programme


cdef inline Growth growth_at(const Contracts* source, int64_t number) noexcept nogil:
    """Of a contract's payment with the claims: that of a plain cover within a constant of it."""
    cdef Programme far = unfolded(source, number, last_slope)
    cdef Growth growth = Growth(False, INFINITY, 1.0, 0.0)
    cdef int64_t i
    for i in range(far.size):
        add_plain(source, &far, last_slope(far.recoveries[i].payoff), far.recoveries[i].cover)
    if far.plain.scale:
        growth = growth_of(&far.plain.cover, source.model.count.most)
        growth.sign *= libm.copysign(1.0, far.plain.scale)
    return growth
