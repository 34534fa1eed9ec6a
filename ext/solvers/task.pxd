"""One distribution to be solved: its model, its memory, and the work that it has taken.

Work is counted and never timed, so a result depends on neither the machine nor its load. The
unit is about a nanosecond on AVX2.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from contract.shape cimport Shape
from model.count cimport Count
from model.question cimport Model
from runtime.buffer cimport Buffer, grown, release, reserve
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on, has_failed
from solvers.loops.all cimport Loops
from solvers.loops.laws cimport Claim, ClaimValue, CountValue


cdef extern from *:
    const double SAME "1e-12"  # amounts this close, relatively, are one: 0.1 + 0.2 is 0.3
    const double BESIDE_ATOM "4e-15"  # and one this far from an atom is clear of its rounding
    const double FINEST "1e-12"  # tolerance
    const double SMALL_SHARE "1e-3"  # of the tolerance: a probability that may be dropped
    const double SMALLEST "1e-280"  # amount
    const double LARGEST "1e290"


cdef enum:
    SIZE_WORK = 5  # a size's value at one point, times its family's cost
    FRESH_WORK = 3  # for a double of new memory
    RUNTIME_UNIT = 50  # in which runtime/work.pxd counts
    MOST_DOUBLES = 1 << 26  # in one list
    MOST_HELD = 3 << 25  # and in all, 768 MiB, during a step that may be given up
    SPILL = 16  # doubles: more than any struct in a list


cdef struct Memory:  # every field is a buffer. These last as long as the task:
    Buffer stretches
    Buffer pieces
    Buffer zone
    Buffer one_claim
    Buffer waves
    Buffer roots
    # and these only while one curve is made.
    Buffer edges
    Buffer panels
    Buffer nodes
    Buffer rules
    Buffer claim_nodes
    Buffer pivots
    Buffer above
    Buffer below
    Buffer short_years
    Buffer spectrum
    Buffer fourier
    Buffer averages
    Buffer groups
    Buffer ties
    Buffer rows
    Buffer moves
    Buffer taps
    Buffer law
    Buffer overflows
    Buffer atomic_law
    Buffer[3] scratch


cdef struct Setting:  # what all the tasks on one payment share
    Model model  # of a single plain cover
    Shape shape
    const Loops* loops
    Workspace* space
    double spent


cdef struct Task:
    const Loops* loops
    Workspace* space
    double spent
    double allowance  # a curve is given up once `spent` passes it
    double tolerance
    double small  # a probability that may be dropped
    # Its tables hold the distribution function less 1, from arithmetic that never subtracts. Their
    # error is then relative to the chance of paying more, down to the tolerance.
    bint relative
    Shape shape
    Claim claim
    Count count  # of the claims that are not 0
    double shift  # is paid beside what the shape pays
    double short  # the chance of a year with no pivot
    double zero  # the chance of paying nothing
    double lowest  # the claims begin and end here, for all that matters
    double highest
    double atom_mass
    double continuous_mass
    double lowest_pivot
    double middle_pivot
    double highest_pivot
    double beyond  # the chance past the end of the last sweep, if the task is relative
    int64_t root_count  # of the FFT whose roots are at hand
    Memory memory
    double[SPILL] spill


cdef inline void start_task(Task* task, const Setting* setting, double tolerance) noexcept nogil:
    memset(task, 0, sizeof(Task))
    task.loops, task.space, task.allowance = setting.loops, setting.space, INFINITY
    task.shape, task.tolerance, task.small = setting.shape, tolerance, SMALL_SHARE * tolerance


cdef inline void release_task(Task* task) noexcept nogil:
    """A task that is not going has failed: if in no other way, then by the size of a list."""
    cdef size_t i
    if not going(task):
        fail(&task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
    for i in range(sizeof(Memory) // sizeof(Buffer)):
        release(<Buffer*>&task.memory + i)


cdef inline bint going(const Task* task) noexcept nogil:
    return task.spent <= task.allowance and not has_failed(task.space)


cdef inline bint spend(Task* task, double work) noexcept nogil:
    """Whether the work may go ahead. If it may not, none of it is charged."""
    if not task.spent + work <= task.allowance:
        task.allowance = -1.0
        return False
    task.spent += work
    return carry_on(task.space, 1 + <int64_t>(work / <double>RUNTIME_UNIT))


cdef inline int64_t held_doubles(const Task* task) noexcept nogil:
    cdef int64_t held = 0
    cdef size_t i
    for i in range(sizeof(Memory) // sizeof(Buffer)):
        held += (<const Buffer*>&task.memory)[i].capacity
    return held


cdef inline void shed_memory(Task* task) noexcept nogil:
    """Between two curves, so that the lists of one that was given up do not crowd out the next."""
    cdef Buffer* buffer = &task.memory.edges
    if held_doubles(task) > MOST_HELD // 2:
        while buffer < <Buffer*>(&task.memory + 1):
            release(buffer)
            buffer[0] = Buffer(NULL, 0, 0, False)
            buffer += 1


cdef inline double* room(Task* task, Buffer* buffer, double size) noexcept nogil:
    """Give a buffer that size, keeping what it holds. NULL if the task cannot go on."""
    if not size <= <double>MOST_DOUBLES:
        task.allowance = -1.0
        return NULL
    if size >= buffer.capacity:
        if task.allowance < INFINITY and (
            held_doubles(task) - buffer.capacity + grown(<int64_t>size + 1) > MOST_HELD
        ):
            task.allowance = -1.0
            return NULL
        task.spent += <double>FRESH_WORK * size
    if not reserve(buffer, <int64_t>size + 1):
        fail(&task.space.failure, Status.NO_MEMORY, 0.0, 0.0)
        return NULL
    buffer.size = <int64_t>size
    return buffer.data


cdef inline double* zeros(Task* task, Buffer* buffer, double size) noexcept nogil:
    cdef double* data = room(task, buffer, size)
    return data if data == NULL else <double*>memset(data, 0, buffer.size * sizeof(double))


cdef inline void* added(Task* task, Buffer* buffer, size_t width) noexcept nogil:
    """Room for one more struct. If there is none the task stops `going`, and the struct is lost."""
    cdef int64_t start = buffer.size, end = start + width // sizeof(double)
    if end < buffer.capacity and end <= MOST_DOUBLES:
        buffer.size = end
    elif room(task, buffer, end) == NULL:
        return task.spill
    return buffer.data + start


cdef inline void add_number(Task* task, Buffer* buffer, double value) noexcept nogil:
    (<double*>added(task, buffer, sizeof(double)))[0] = value


cdef inline void exchange(Buffer* a, Buffer* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef inline double last_hazard(const Task* task) noexcept nogil:
    """A year has a claim beyond it only with a chance that may be dropped."""
    return libm.log(max(task.count.t, 1.0) / task.small)


cdef inline double first_odds(const Task* task) noexcept nogil:
    """About the same claim, as z: the log of the odds of a larger one."""
    return libm.log(task.small / max(task.count.t, 1.0))


cdef inline double size_work(const Task* task) noexcept nogil:
    return SIZE_WORK * task.claim.size.family.cost


cdef inline void to_claim_values(
    const Task* task, ClaimValue which, double* values, int64_t size
) noexcept nogil:
    task.loops.claim_values(&task.claim, which, values, size)


cdef inline double claim_value(const Task* task, ClaimValue which, double x) noexcept nogil:
    to_claim_values(task, which, &x, 1)
    return x


cdef inline void to_chances(
    const Task* task, CountValue which, double number, double* hazards, int64_t size
) noexcept nogil:
    """Of that number of claims beyond each hazard."""
    task.loops.count_values(&task.count, which, number, False, hazards, size)


cdef inline double chance(
    const Task* task, CountValue which, double number, double hazard
) noexcept nogil:
    to_chances(task, which, number, &hazard, 1)
    return hazard


cdef inline int64_t power_of_two(double least) noexcept nogil:
    return <int64_t>libm.exp2(libm.ceil(libm.log2(min(max(least, 1.0), <double>MOST_DOUBLES))))
