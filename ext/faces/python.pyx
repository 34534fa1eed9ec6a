"""The core as Python sees it. _kernels/_core.pyi describes each call."""
cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

cimport closed_form.poisson_pareto as pp
cimport model.contract as model_contract
cimport runtime.platform as platform
cimport aggregate.quantile as quantile
cimport figures.distribution as distribution
cimport figures.valuation as valuation
from closed_form.grid cimport solve_grid
from closed_form.grid_blocks cimport BOX_SIDE
from closed_form.grid_plan cimport Grid
from closed_form.kernels cimport CLOSED_FORMS, PUBLIC_FORMS
from closed_form.product_table cimport (
    ENTRIES_IN_UNIT, TABLE_ROWS, ProductTable, factor_count, table_at,
)
from closed_form.runs cimport FORM_INPUTS
from faces.arrays cimport bind, data_of, doubles, lay_out, new_array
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
from model.sample_table cimport fill_sample_table, merge_claims, sample_table_size
from runtime.broadcast cimport Layout, Operand
from runtime.buffer cimport Buffer, release
from runtime.cpu cimport processor_lanes
from runtime.messages cimport Wording, wording
from runtime.options cimport METHODS, Options, method_name
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from runtime.pool cimport reset_pool, share
from runtime.status cimport Status
from runtime.text cimport MESSAGE_BYTES, add_format
from runtime.work cimport Caller
from simulation.blocks cimport Simulation, simulate_batch
from simulation.gamma_draws cimport build_ziggurats
from simulation.seeds cimport POOL, Seed

from largeclaims._kernels.docs import DOCS
from largeclaims._kernels.errors import error_for


cdef class DefaultFloats:
    """Not around a job: Python cannot be called while a Ctrl-C is pending."""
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
    cdef const double* figures = outcome.failure.figures
    cdef char[MESSAGE_BYTES] message
    message[0] = 0
    add_format(message, words.text, figures[0], figures[1], "Portfolio.simulate")
    cdef bint needs_joint_law = outcome.failure.status == Status.NO_SINGLE_LAW
    raise error_for(<int>words.fault, message.decode(), outcome.element, needs_joint_law)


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

    cdef Outcome run(
        self, const Question* asked, Simulation* years, tuple shape, count, size, covers, arguments,
        Options options, double* out,
    ) except *:
        """A question, or else a simulation."""
        cdef Caller caller = python_caller()
        cdef FloatState saved
        cdef Outcome outcome
        cdef Batch batch
        empty_batch(&batch)
        try:
            _alive = fill_batch(
                &batch, self.engine.families, self.families, shape, count, size, covers, arguments
            )
            batch.options = options
            with nogil:
                enter_default_floats(&saved)
                if asked == NULL:
                    outcome = simulate_batch(&batch, years, &caller)
                else:
                    outcome = ask(self.questions, asked, &batch, out, &caller)
                restore_floats(&saved)
        finally:
            release_batch(&batch)
        check(outcome)
        return outcome

    def answer(
        self, str question, tuple shape, count, size, covers=(), arguments=(), rtol=None,
        cnp.ndarray table=None, bint details=False, bint frozen=False,
    ):
        cdef const char* name = PyUnicode_AsUTF8AndSize(question, NULL)
        cdef const Question* asked = find_question(self.questions, name)
        cdef cnp.ndarray out = new_array((2, *shape) if details else shape) if shape else None
        cdef double[2] one
        cdef double* values = data_of(out) if shape else &one[0]
        cdef Buffer kept = Buffer(NULL, 0 if table is None else cnp.PyArray_SIZE(table), 0, False)
        cdef Options options = Options(False, rtol or 0.0, details, self.excluded, frozen, &kept)
        options.has_rtol, options.kept = rtol is not None, &kept if table is not None else NULL
        if asked == NULL:
            raise KeyError(question)
        if table is not None and not kept.size:
            try:
                self.run(asked, NULL, shape, count, size, covers, arguments, options, values)
                table = new_array((kept.size,))
                memcpy(data_of(table), kept.data or values, kept.size * sizeof(double))
                return table
            finally:
                release(&kept)
        kept.data = doubles(table, kept.size) if kept.size else NULL
        outcome = self.run(asked, NULL, shape, count, size, covers, arguments, options, values)
        if details:
            return *(out if shape else (one[0], one[1])), self.METHOD_NAMES[outcome.method]
        return out if shape else one[0]

    def simulate(self, tuple shape, count, size, tuple covers, bytes seed, int64_t years):
        cdef cnp.ndarray out = new_array((len(covers), *shape, years))
        cdef Options usual = Options(False, 0.0, False, 0, False, NULL)
        cdef Simulation job
        job.draw_block, job.years = self.engine.draw_block, years
        job.out = data_of(out)
        job.seed = Seed(<const uint32_t*><const char*>seed, len(seed) // sizeof(uint32_t))
        if job.seed.size < POOL:
            raise ValueError("expected a longer seed")
        if cnp.PyArray_SIZE(out):
            self.run(NULL, &job, shape, count, size, covers, (), usual, NULL)
        return out

    def sample_table(self, cnp.ndarray amounts, cnp.ndarray weights):
        cdef int64_t count = cnp.PyArray_SIZE(amounts)
        cdef cnp.ndarray table
        with DefaultFloats():
            count = merge_claims(doubles(amounts, count), doubles(weights, count), count)
            if not count:
                raise ValueError("expected an amount")
            table = new_array((sample_table_size(count),))
            fill_sample_table(data_of(amounts), data_of(weights), count, data_of(table))
        return table

    def grid(self, name, inputs, tuple shape, int64_t columns=0):
        cdef int i, form = tuple(self.UFUNCS).index(name)
        cdef Operand[FORM_INPUTS] operands
        cdef Caller caller = python_caller()
        cdef FloatState saved
        cdef Layout layout
        cdef Grid job
        if form >= CLOSED_FORMS or len(inputs) != self.engine.kernels[form].inputs:
            raise ValueError("expected a closed form and its inputs")
        cdef cnp.ndarray out = new_array(shape)
        cdef list alive = []
        lay_out(shape, &layout)
        for i in range(len(inputs)):
            alive.append(bind(inputs[i], False, &layout, &operands[i]))
            job.inputs[i] = &operands[i]
        job.kernel, job.solve_run = self.questions.kernels + form, self.engine.solve_run
        job.form, job.layout, job.threshold, job.whole_columns = form, &layout, NULL, columns
        job.degree, job.root, job.out = 0, False, data_of(out)
        with nogil:
            enter_default_floats(&saved)
            solve_grid(&job, &caller)
            restore_floats(&saved)
        end_call()
        return out

    def fill_product_table(self, cnp.ndarray out, double alpha, double t):
        cdef int64_t size = cnp.PyArray_DIM(out, 0)
        cdef cnp.ndarray factors = new_array((factor_count(size),))
        cdef ProductTable table = table_at(size, doubles(out, size * size), data_of(factors))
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
