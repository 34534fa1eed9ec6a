"""A whole distribution as a handle, read as the package's _portfolio/distribution.py reads it."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset, strcmp

from aggregate.reading cimport add_up_areas, read_area, read_slope, read_value
from faces.c.batches cimport Subject, fill_batch
from faces.c.checks cimport (
    LONGEST_LIST, Check, amount, each, given, probability, refuse_number, whole,
)
from faces.c.errors cimport clear, no_memory, report, went_well
from faces.c.handles cimport Handle, Kind, is_a, new_handle, release_handle
from faces.c.header cimport Error, Limits
from faces.c.limits cimport TimedCaller, read_limits
from faces.c.questions cimport COARSEST_RTOL, USUAL_RTOL, is_a_subject
from faces.c.service cimport Query, Service, ask, plain_query
from figures.distribution cimport Solution, solve_contract
from model.batch cimport Batch, Instance, close_instance, move_to, open_instance, release_batch
from model.contract cimport Terms
from runtime.buffer cimport Buffer
from runtime.messages cimport Fault
from runtime.work cimport Caller, Worker
from runtime.workspace cimport Workspace, release_workspace
from solvers.table cimport ROUNDED_CHANCE, cell_count, cells, last_knot, quantile_of_table
from solvers.task cimport Task, going, release_task


cdef extern from *:
    const double USUAL_TOL "1e-6"
    const double COARSEST_TOL "0.01"
    const double CLEARANCE "100.0"  # errors between a quantile's probability and either end


cdef struct Facts:  # a handle's numbers. Its table has the cells, and then the running areas.
    double error
    double atom
    double index  # of the payment's tail
    double most  # that can be paid
    double cell_numbers


cdef struct Law:  # for one call
    const Service* service
    Subject subject
    Facts facts
    Buffer table
    const double* areas
    double top  # the amount at which the table ends
    double left  # the probability above it
    double mean  # NaN until it is needed
    Error* error


ctypedef double (*Function)(Law* law, double x) noexcept nogil


cdef inline Subject subject_of(Handle** parts) noexcept nogil:
    return Subject(parts[0], parts[1], <const Handle* const*>parts + 2, 1)


cdef inline Handle* keep_law(
    Handle** parts, const Buffer* table, Solution solution, Error* error
) noexcept nogil:
    cdef Facts facts = Facts(solution.error, solution.zero, NAN, NAN, <double>table.size)
    cdef Handle* law = new_handle(
        error, Kind.DISTRIBUTION, 0, <double*>&facts, sizeof(Facts) // sizeof(double),
        table.size + cell_count(table) + 1, parts, 3,
    )
    if law != NULL:
        memcpy(law.table, table.data, table.size * sizeof(double))
        add_up_areas(table, law.table + table.size)
    return law


cdef inline Handle* solve(
    const Service* service, Handle** parts, double tolerance, Caller* caller, Error* error
) noexcept nogil:
    cdef Subject subject = subject_of(parts)
    cdef Worker worker = Worker(caller, 0)
    cdef Solution solution
    cdef Handle* law = NULL
    cdef Workspace space
    cdef Instance instance
    cdef Batch batch
    cdef Task task
    memset(&space, 0, sizeof(Workspace))
    space.worker, instance.slots = &worker, NULL
    if (
        fill_batch(&batch, service.engine.families, &subject, NULL, 0)
        and open_instance(&batch, &instance) and move_to(&batch, &instance, NULL)
    ):
        solution = solve_contract(
            &task, &instance.model, <const Terms*>(instance.slots + batch.argument_slot),
            &service.engine.loops, tolerance, &space,
        )
        if going(&task):
            law = keep_law(parts, &task.memory.result, solution, error)
        release_task(&task)  # which reports a task that stopped for its work
        if not went_well(&space.failure, error):
            release_handle(law)
            law = NULL
    else:
        no_memory(error)
    release_workspace(&space)
    close_instance(&batch, &instance)
    release_batch(&batch)
    return law


cdef inline bint find_tail(const Service* service, Handle* law, Error* error) noexcept nogil:
    cdef Subject payment = subject_of(law.parts), cover = payment
    cdef Subject size = Subject(NULL, law.parts[1], NULL, 0)
    cdef Facts* facts = <Facts*>law.numbers
    cdef double rank = NAN, index = NAN
    cdef double[2] x
    cover.size, x[0], x[1] = NULL, 1.0, COARSEST_RTOL
    if not (
        ask(service, Query("value_at_risk", &x[0], 2, INFINITY), &payment, &facts.most, error)
        and ask(service, plain_query("leading_rank"), &cover, &rank, error)
        and ask(service, plain_query("tail_index"), &size, &index, error)
    ):
        return False
    facts.index = rank * index
    return True


cdef inline Handle* solve_law(
    const Service* service, const void* count, const void* size, const void* cover, double tol,
    const Limits* limits, Error* error,
) noexcept nogil:
    cdef TimedCaller timed
    cdef Handle* parts[3]
    parts[0], parts[1], parts[2] = <Handle*>count, <Handle*>size, <Handle*>cover
    if not (is_a_subject(error, count, size, cover) and read_limits(limits, &timed, error)):
        return NULL
    if not 0.0 <= tol <= COARSEST_TOL:
        refuse_number(error, "tol", tol, "at most {a} and above 0, or 0", COARSEST_TOL, 0.0)
        return NULL
    cdef Handle* law = solve(service, parts, tol if tol else USUAL_TOL, &timed.caller, error)
    if law == NULL:
        return NULL
    if tol and (<Facts*>law.numbers).error > tol:
        report(
            error, Fault.TOLERANCE,
            "tol={a:g} cannot be reached within the work limit, which gave an error of {b:.1e}. "
            "With a tol of 0 you get what can be reached, and lc_value_at_risk needs no such "
            "accuracy",
            tol, (<Facts*>law.numbers).error,
        )
    elif find_tail(service, law, error):
        return law
    release_handle(law)
    return NULL


cdef inline double error_of(Law* law, double unused) noexcept nogil:
    return law.facts.error


cdef inline double atom_of(Law* law, double unused) noexcept nogil:
    return law.facts.atom


cdef inline double beyond(const Law* law, double x) noexcept nogil:
    """What is left above the table falls with the tail's own index."""
    return law.left * libm.pow(x / law.top, -law.facts.index)


cdef inline double cdf(Law* law, double x) noexcept nogil:
    if x > law.top:
        return 1.0 - beyond(law, x)
    return 0.0 if x < 0.0 else read_value(&law.table, x)


cdef inline double sf(Law* law, double x) noexcept nogil:
    return 1.0 - cdf(law, x)


cdef inline double pdf(Law* law, double x) noexcept nogil:
    if x > law.top:
        x = beyond(law, x) * law.facts.index / x
        return 0.0 if libm.isnan(x) else x
    return 0.0 if x < 0.0 else read_slope(&law.table, x)


cdef inline double stop_loss(Law* law, double retention) noexcept nogil:
    """The exact mean gives what lies above the table, however heavy the tail is."""
    if retention >= law.facts.most:
        return 0.0
    if libm.isnan(law.mean):
        ask(law.service, plain_query("mean"), &law.subject, &law.mean, law.error)
    cdef double x = min(max(retention, 0.0), law.top)
    cdef double above = max(law.mean - read_area(&law.table, law.areas, x), 0.0)
    if retention > x:
        return above * libm.pow(retention / x, min(1.0 - law.facts.index, 0.0))
    return above + max(-retention, 0.0)


cdef inline bint is_resolved(const Law* law, double p) noexcept nogil:
    """Whether the table's error is small beside both tails of a probability."""
    cdef double nearest = CLEARANCE * law.facts.error * (1.0 - 1e-9)
    return 0.0 < p < 1.0 and (p <= law.facts.atom or min(p, 1.0 - p) >= nearest)


cdef inline double solve_alone(Law* law, const char* question, double p) noexcept nogil:
    """For a level that the table does not resolve."""
    cdef double value
    cdef double[2] x
    cdef Query query = Query(question, &x[0], 2, INFINITY)
    x[0], x[1] = p, USUAL_RTOL if 0.0 < p < 1.0 else COARSEST_RTOL
    if not ask(law.service, query, &law.subject, &value, law.error):
        if law.error.status == Fault.TOLERANCE:
            clear(law.error)
            x[1] = 1.0 / CLEARANCE
            ask(law.service, query, &law.subject, &value, law.error)
    return value


cdef inline double ppf(Law* law, double p) noexcept nogil:
    if not is_resolved(law, p):
        return solve_alone(law, "value_at_risk", p)
    if p <= law.facts.atom:
        return 0.0
    if 1.0 - p < law.left - ROUNDED_CHANCE:
        return law.top * libm.pow(law.left / (1.0 - p), 1.0 / law.facts.index)
    return quantile_of_table(&law.table, p)


cdef inline double tvar(Law* law, double p) noexcept nogil:
    if not p:
        return stop_loss(law, 0.0)
    if not is_resolved(law, p):
        return solve_alone(law, "tail_value_at_risk", p)
    cdef double at_risk = ppf(law, p)
    return min(at_risk + stop_loss(law, at_risk) / (1.0 - p), law.facts.most)


cdef inline Function function_named(const char* name) noexcept nogil:
    if not strcmp(name, "error"):
        return error_of
    if not strcmp(name, "atom"):
        return atom_of
    if not strcmp(name, "cdf"):
        return cdf
    if not strcmp(name, "sf"):
        return sf
    if not strcmp(name, "pdf"):
        return pdf
    if not strcmp(name, "stop_loss"):
        return stop_loss
    if not strcmp(name, "ppf"):
        return ppf
    return tvar


cdef inline bint are_points(
    Function function, const double* x, size_t length, Error* error
) noexcept nogil:
    cdef const char* name = "x"
    cdef Check check = amount
    if function == stop_loss:
        name = "retention"
    elif function == ppf or function == tvar:
        check = probability
        name = "p"
    return each(error, check, name, x, length)


cdef inline Law open_law(const Service* service, const Handle* handle, Error* error) noexcept nogil:
    cdef Facts facts = (<const Facts*>handle.numbers)[0]
    cdef int64_t size = <int64_t>facts.cell_numbers
    cdef Buffer table = Buffer(handle.table, size, size, False)
    return Law(
        service, subject_of(handle.parts), facts, table, handle.table + size, last_knot(&table),
        1.0 - cells(&table)[cell_count(&table)].start, NAN, error,
    )


cdef inline bint read_law(
    const Service* service, const void* handle, const char* name, size_t length, const double* x,
    double* out, Error* error,
) noexcept nogil:
    cdef Function function = function_named(name)
    cdef size_t i
    cdef Law law
    if not whole(error, "length", <double>length, 0.0, LONGEST_LIST):
        return False
    if length and not given(error, "out", out):
        return False
    if is_a(error, Kind.DISTRIBUTION, "distribution", handle) and are_points(
        function, x, length, error
    ):
        law = open_law(service, <const Handle*>handle, error)
        for i in range(length):
            out[i] = function(&law, x[i])
            if error.status:
                error.element = i
                break
    for i in range(length if error.status else 0):
        out[i] = NAN
    return not error.status
