"""Which claims of a year have to be drawn for a model's covers, and how the years are cut up."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport Band, Cover, pays, simplest
from model.question cimport Model
from model.size cimport hazard_at


cdef enum:
    STREAMS = 8  # of uniforms, side by side
    LOT = 1 << 15  # claims drawn at once, which stay in the second-level cache
    BLOCK_CLAIMS = 1 << 19  # under one seed
    BLOCK_YEARS = 1 << 17


cdef struct DrawPlan:
    double hazard  # claims up to here make no difference to any cover
    double kept  # the share of the others
    double mean  # their number
    int64_t depth  # the ranks that are drawn in order
    bint rest  # whether a cover pays on the claims below those
    bint counted  # whether each year's number of claims is drawn
    double claims  # drawn in a year
    int64_t block  # years under one seed
    int64_t lot  # years drawn at once


cdef inline DrawPlan make_plan(const Model* model) noexcept nogil:
    cdef double floor = INFINITY, depth = 0.0, last
    cdef const Cover* cover
    cdef Band band
    cdef DrawPlan plan
    cdef int64_t i, k
    plan.rest = False
    for i in range(model.cover_count):
        cover, last = &model.covers[i], 0.0
        for k in range(cover.size):
            band = simplest(cover.bands[k])
            if band.last > last and pays(&band):
                floor = min(floor, 0.0 if band.outside else band.attachment)
                plan.rest = plan.rest or k == cover.size - 1
            last = band.last
            depth = max(depth, last) if k < cover.size - 1 else depth
    plan.hazard = hazard_at(model.size, floor) if floor else 0.0
    plan.kept = libm.exp(-plan.hazard)
    plan.mean = model.count.t * plan.kept
    plan.counted = plan.rest or model.count.dispersion != 0.0
    if not plan.counted:  # a deeper rank has a chance below 1e-300
        depth = min(depth, libm.floor(plan.mean + 40.0 * libm.sqrt(plan.mean) + 200.0))
    plan.depth = <int64_t>depth
    plan.claims = max(depth, plan.mean if plan.rest else 0.0, 1.0)
    plan.block = max(<int64_t>min(BLOCK_CLAIMS / plan.claims, <double>BLOCK_YEARS), 1)
    plan.lot = max(LOT // max(plan.depth, model.cover_count, 2) // STREAMS, 1) * STREAMS
    return plan
