"""Where the pivot lies but for a small probability."""
from libc cimport math as libm
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, entries
from solvers.claims.stretches cimport hazard_of_odds
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.task cimport Task, add_number, added, going, to_chances, to_claim_values


cdef extern from *:
    const double LAST_ODDS "34.0"  # z at which 1 - u is 2e-15
    const double SCAN_GROWTH "9.0"  # the scan's steps widen by e to this power, from its centre
    const double SCAN_BEFORE "60.0"  # its reach in z, towards large claims and towards small ones
    const double SCAN_AFTER "120.0"
    const double ZONE_PANEL "4.0"  # normal scores in a panel at level 0
    const double ZONE_REFINEMENT "1.5"


cdef enum:
    SCAN_SIDE = 64  # points on each side of the centre
    SCAN = 2 * SCAN_SIDE + 1
    FARTHEST_SCORE = 9


cdef struct Mark:
    double z
    double score  # roughly normal, of the chance that the pivot comes before it


cdef inline const Mark* marks(const Task* task) noexcept nogil:
    return <const Mark*>task.memory.zone.data


cdef inline int64_t mark_count(const Task* task) noexcept nogil:
    return entries(&task.memory.zone, sizeof(Mark))


cdef inline double zone_start(const Task* task) noexcept nogil:
    return marks(task)[0].z


cdef inline double zone_end(const Task* task) noexcept nogil:
    return marks(task)[mark_count(task) - 1].z


cdef inline double place_of_score(const Task* task, double score) noexcept nogil:
    cdef const Mark* mark = marks(task)
    cdef int64_t i
    if score <= mark[0].score:
        return mark[0].z
    for i in range(1, mark_count(task)):
        if score < mark[i].score:
            score = (score - mark[i - 1].score) / (mark[i].score - mark[i - 1].score)
            return mark[i - 1].z + score * (mark[i].z - mark[i - 1].z)
    return zone_end(task)


cdef inline double rough_score(double p) noexcept nogil:
    """Polya's approximation of the normal quantile."""
    p = min(max(p, 1e-30), 1.0 - 1e-16)
    return libm.copysign(libm.sqrt(libm.fabs(libm.M_PI_2 * libm.log(4.0 * p * (1.0 - p)))), p - 0.5)


cdef inline bint find_zone(Task* task) noexcept nogil:
    cdef double rank = task.shape.rank, last = LAST_ODDS + libm.log(rank)
    cdef double centre = libm.log(rank / max(task.count.t - rank, 0.5))
    cdef double growth = libm.exp(SCAN_GROWTH / <double>SCAN_SIDE), reach = 1.0
    cdef double whole = libm.expm1(SCAN_GROWTH)
    cdef double[SCAN] z, before, u, v
    cdef int64_t i, first = 0, end = 0
    for i in range(SCAN_SIDE + 1):
        z[SCAN_SIDE - i] = centre - SCAN_BEFORE * (reach - 1.0) / whole
        z[SCAN_SIDE + i] = min(centre + SCAN_AFTER * (reach - 1.0) / whole, last)
        reach *= growth
    for i in range(SCAN):
        before[i] = z[i]
    task.loops.from_odds(before, u, v, SCAN)
    to_chances(task, CountValue.AT_LEAST, rank, before, SCAN)
    for i in range(SCAN - 1):
        if before[i] < task.small and z[i] < last:
            first = i
        if before[i] < before[SCAN - 1] - task.small:
            end = i + 1

    cdef double score = -<double>SCAN
    task.memory.zone.size = 0
    for i in range(first, max(end, first + 1) + 1):
        score = max(score, rough_score(before[i] / before[SCAN - 1]))
        (<Mark*>added(task, &task.memory.zone, sizeof(Mark)))[0] = Mark(z[i], score)
    if not going(task):
        return False
    u[0], u[1] = hazard_of_odds(zone_start(task)), hazard_of_odds(place_of_score(task, 0.0))
    u[2] = hazard_of_odds(zone_end(task))
    to_claim_values(task, ClaimValue.QUANTILE, u, 3)
    task.highest_pivot, task.middle_pivot, task.lowest_pivot = u[0], u[1], u[2]
    return True


cdef inline void add_zone_edges(Task* task, int level, Buffer* edges) noexcept nogil:
    cdef double score = -<double>FARTHEST_SCORE
    add_number(task, edges, zone_start(task))
    add_number(task, edges, zone_end(task))
    while score < <double>FARTHEST_SCORE:
        add_number(task, edges, place_of_score(task, score))
        score += ZONE_PANEL / libm.pow(ZONE_REFINEMENT, level)
