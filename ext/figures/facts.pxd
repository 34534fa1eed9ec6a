"""What the package asks about a size or a contract, beside their figures."""
from contract.overlap cimport has_retention
from contract.payments cimport pay_contracts
from contract.programme cimport growth_at
from contract.shape cimport every_claim, whole_band
from contract.terms cimport Term, is_allowed, is_charged, reinstated_limit
from figures.valuation cimport Valuation
from model.question cimport Estimate
from model.size cimport breaks_of
from runtime.buffer cimport Buffer, push_all
from runtime.status cimport Status, fail
from solvers.claims.stretches cimport find_stretches
from solvers.loops.laws cimport Claim
from solvers.task cimport Setting, Task, release_task, start_task


cdef inline Estimate leading_rank(Valuation* job) noexcept nogil:
    return Estimate(growth_at(&job.source, 0).rank, 0.0)


cdef inline Estimate overlap(Valuation* job) noexcept nogil:
    return Estimate(has_retention(&job.source, job.space), 0.0)


cdef inline Estimate charged(Valuation* job) noexcept nogil:
    return Estimate(job.source.model.node_count and is_charged(&job.source, 0, True), 0.0)


cdef inline Estimate paid(Valuation* job) noexcept nogil:
    """By a contract in one year. The arguments are what its covers pay."""
    cdef double value
    pay_contracts(&job.source, job.arguments, 1, &value, 0)
    return Estimate(value, 0.0)


cdef inline Estimate term(Valuation* job) noexcept nogil:
    """The arguments are which term it is, and its value."""
    return Estimate(
        is_allowed(&job.space.failure, <Term><int>job.arguments[0], job.arguments[1]), 0
    )


cdef inline Estimate annual_limit(Valuation* job) noexcept nogil:
    cdef const double* x = job.arguments
    return Estimate(reinstated_limit(&job.space.failure, x[0], x[1], x[2]), 0.0)


cdef inline Estimate atom_mass(Valuation* job) noexcept nogil:
    """The probability of the amounts that have one of their own."""
    cdef Setting setting = Setting(
        job.source.model[0], every_claim(whole_band()), job.loops, job.space, 0
    )
    cdef Task task
    start_task(&task, &setting, 0.0)
    task.claim = Claim(setting.model.size, whole_band(), 0.0)
    find_stretches(&task)
    release_task(&task)
    return Estimate(task.atom_mass, 0.0)


cdef inline Estimate breaks(Valuation* job) noexcept nogil:
    """The hazards at which a size's quantile is not smooth go to the list that is kept."""
    cdef const Buffer* found = breaks_of(job.source.model.size)
    push_all(job.space.options.kept, found.data, sizeof(double), found.size)
    return Estimate(fail(&job.space.failure, Status.NO_MEMORY, 0, 0) if found.failed else 0.0, 0.0)
