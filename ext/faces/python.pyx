"""The core as Python sees it. _kernels/_core.pyi describes each call."""
cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

cimport closed_form.poisson_pareto as pp
cimport faces.grids as grids
cimport model.contract as model_contract
cimport runtime.platform as platform
cimport aggregate.quantile as quantile
cimport figures.distribution as distribution
cimport figures.valuation as valuation
from closed_form.grid_blocks cimport BOX_SIDE
from closed_form.kernels cimport PUBLIC_FORMS
from closed_form.product_table cimport (
    ENTRIES_IN_UNIT, TABLE_ROWS, ProductTable, factor_count, table_at,
)
from faces.arrays cimport doubles, new_array
from faces.c.service cimport Service
from faces.c.table cimport open_table
from faces.calls cimport end_call, python_caller, thread_count
from faces.engine cimport KERNELS, Engine
from faces.models cimport fill_batch
from faces.ufuncs cimport UfuncParts, make_ufunc
from figures.questions cimport Questions, ask, find_question
from model.batch cimport Batch, empty_batch, release_batch
from model.crew cimport Outcome
from model.families.all cimport FAMILIES
from model.question cimport Question
from model.sample_table cimport fill_sample_table, sample_table_size
from runtime.buffer cimport Buffer, release
from runtime.cpu cimport processor_lanes
from runtime.messages cimport Wording, wording
from runtime.options cimport METHODS, Options, method_name
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from runtime.pool cimport reset_pool, share
from runtime.status cimport Status
from runtime.work cimport Caller
from simulation.blocks cimport Simulation, simulate_batch
from simulation.gamma_draws cimport build_ziggurats
from simulation.seeds cimport POOL, Seed

from largeclaims._kernels.docs import DOCS
from largeclaims._kernels.errors import error_for


cdef class DefaultFloats:
    """Not for the calls below: Python cannot be called while a Ctrl-C is pending."""
    cdef FloatState saved

    def __enter__(self):
        enter_default_floats(&self.saved)

    def __exit__(self, kind, error, traceback):
        restore_floats(&self.saved)


cnp.import_array()
cnp.import_ufunc()
with DefaultFloats():
    build_ziggurats()
if platform.at_fork(reset_pool):
    raise MemoryError("cannot register the thread pool's fork handler")

cdef dict encoded_docs = {name: doc.encode() for name, doc in DOCS.items()}  # NumPy points to them


cdef int check(Outcome outcome) except -1:
    end_call()
    if outcome.failure.status == Status.OK:
        return 0
    cdef Wording words = wording(&outcome.failure)
    raise error_for(
        <int>words.fault, words.text.decode(), outcome.failure.figures[0],
        outcome.failure.figures[1], outcome.element,
        outcome.failure.status == Status.NO_SINGLE_LAW,
    )


def vector_lanes():
    return processor_lanes()


cdef class Core:
    cdef const Engine* engine
    cdef const Questions* questions
    cdef dict families  # their numbers, by name
    # Not attributes of a module: pickle would find them there, and name one instruction set.
    cdef readonly dict UFUNCS
    cdef readonly tuple API_KERNELS
    cdef readonly object C_API
    cdef public int excluded

    MAX_RANK = int(pp.MAX_RANK)
    MAX_MEAN = pp.MAX_MEAN
    MIN_ALPHA = pp.MIN_ALPHA
    RANKS_TOGETHER = BOX_SIDE
    DEEPEST_CONTRACT = model_contract.DEEPEST_CONTRACT
    TREATY_RTOL = valuation.TREATY_RTOL
    USUAL_TOL = distribution.USUAL_TOL
    RISK_RTOL = quantile.PROMISED_RTOL
    METHOD_NAMES = tuple([method_name(i).decode() for i in range(METHODS)])

    def __init__(self, capsule):
        self.engine = <const Engine*>PyCapsule_GetPointer(capsule, "largeclaims.engine")
        # Never freed, as a ufunc or a C caller may outlive this object.
        cdef Service* service = <Service*>malloc(sizeof(Service))
        cdef UfuncParts* parts = <UfuncParts*>malloc(KERNELS * sizeof(UfuncParts))
        cdef bytes doc
        cdef int i
        if service == NULL or parts == NULL:
            free(service)
            free(parts)
            raise MemoryError()
        self.UFUNCS = {}
        for i in range(KERNELS):
            name = self.engine.kernels[i].name.decode()
            doc = encoded_docs.setdefault(name, b"")
            self.UFUNCS[name] = make_ufunc(&self.engine.kernels[i], doc, &parts[i])
        self.families = {self.engine.families[i].name.decode(): i for i in range(FAMILIES)}
        open_table(service, self.engine)
        self.questions = &service.questions
        self.API_KERNELS = tuple(self.UFUNCS)[:PUBLIC_FORMS]
        self.C_API = PyCapsule_New(&service.table, "largeclaims._c_api.table", NULL)

    def get_threads(self):
        return thread_count()

    def set_default_threads(self, int count):
        platform.default_threads = count

    def swap_local_threads(self, int count):
        cdef int previous = platform.local_threads
        platform.local_threads = count
        return previous

    def answer(
        self, str question, tuple shape, count, size, covers=(), arguments=(), rtol=None,
        cnp.ndarray table=None, bint details=False, bint frozen=False,
    ):
        cdef const Question* asked = find_question(
            self.questions, PyUnicode_AsUTF8AndSize(question, NULL)
        )
        cdef cnp.ndarray out = new_array((2, *shape) if details else shape) if shape else None
        cdef double[2] one
        cdef double* values = <double*>cnp.PyArray_DATA(out) if shape else &one[0]
        cdef Buffer kept = Buffer(NULL, 0, 0, False)
        cdef Options options = Options(
            rtol is not None, rtol or 0.0, details, self.excluded, frozen, NULL
        )
        cdef Caller caller = python_caller()
        cdef FloatState saved
        cdef Outcome outcome
        cdef Batch batch
        if asked == NULL:
            raise KeyError(question)
        if table is not None:
            options.kept, kept.size = &kept, cnp.PyArray_SIZE(table)
            kept.data = doubles(table, kept.size) if kept.size else NULL
        cdef bint fills = table is not None and not kept.size
        empty_batch(&batch)
        enter_default_floats(&saved)
        try:
            _alive = fill_batch(
                &batch, self.engine.families, self.families, shape, count, size, covers, arguments
            )
            batch.options = options
            with nogil:
                outcome = ask(self.questions, asked, &batch, values, &caller)
            check(outcome)
            if fills:
                table = new_array((kept.size,))
                memcpy(cnp.PyArray_DATA(table), kept.data or values, kept.size * sizeof(double))
                return table
        finally:
            restore_floats(&saved)
            release_batch(&batch)
            if fills:
                release(&kept)
        if details:
            return *(out if shape else (one[0], one[1])), self.METHOD_NAMES[outcome.method]
        return out if shape else one[0]

    def sample_table(self, cnp.ndarray amounts, cnp.ndarray masses):
        cdef int64_t count = cnp.PyArray_SIZE(amounts)
        if not count:
            raise ValueError("expected an amount")
        cdef cnp.ndarray table = new_array((sample_table_size(count),))
        cdef const double* values = doubles(amounts, count)
        cdef const double* weights = doubles(masses, count)
        cdef FloatState saved
        enter_default_floats(&saved)
        fill_sample_table(values, weights, count, <double*>cnp.PyArray_DATA(table))
        restore_floats(&saved)
        return table

    def simulate(self, tuple shape, count, size, tuple covers, bytes seed, int64_t years):
        cdef cnp.ndarray out = new_array((len(covers), *shape, years))
        cdef Caller caller = python_caller()
        cdef FloatState saved
        cdef Simulation job
        cdef Outcome outcome
        cdef Batch batch
        job.draw_block, job.years = self.engine.draw_block, years
        job.out = <double*>cnp.PyArray_DATA(out)
        job.seed = Seed(<const uint32_t*><const char*>seed, len(seed) // sizeof(uint32_t))
        if job.seed.size < POOL:
            raise ValueError("expected a longer seed")
        if not cnp.PyArray_SIZE(out):
            return out
        empty_batch(&batch)
        enter_default_floats(&saved)
        try:
            _alive = fill_batch(
                &batch, self.engine.families, self.families, shape, count, size, covers, ()
            )
            with nogil:
                outcome = simulate_batch(&batch, &job, &caller)
        finally:
            restore_floats(&saved)
            release_batch(&batch)
        check(outcome)
        return out

    def grid(self, name, inputs, shape, columns=0):
        return grids.grid(self.engine, tuple(self.UFUNCS).index(name), inputs, shape, columns)

    def fill_product_table(self, cnp.ndarray out, double alpha, double t):
        cdef int64_t size = cnp.PyArray_DIM(out, 0)
        cdef int64_t room = factor_count(size)
        cdef cnp.ndarray factors = new_array((room,))
        cdef ProductTable table = table_at(size, doubles(out, size * size), doubles(factors, room))
        cdef Caller caller = python_caller()
        cdef FloatState saved
        with nogil:
            enter_default_floats(&saved)
            self.engine.table_factors(&table, alpha, t)
            share(
                self.engine.table_rows, &table, (size + TABLE_ROWS - 1) // TABLE_ROWS,
                TABLE_ROWS * size // ENTRIES_IN_UNIT, &caller,
            )
            restore_floats(&saved)
        end_call()
