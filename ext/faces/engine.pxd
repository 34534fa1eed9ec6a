"""All that one vector path offers, as a table of functions.

path.pyx fills it, and is compiled once for each instruction set. Everything that calls through
it is compiled only once.
"""
from libc.stddef cimport ptrdiff_t

from closed_form.kernels cimport CLOSED_FORMS
from closed_form.product_table cimport ProductTable
from closed_form.runs cimport RunSolver
from model.families.all cimport FAMILIES
from model.question cimport Question
from model.size cimport Family
from moments.questions cimport QUESTIONS
from runtime.work cimport ChunkTask
from simulation.blocks cimport DrawBlock
from solvers.loops.all cimport Loops
from vector.elementwise cimport Kernel


cdef enum:
    OTHER_KERNELS = 4
    KERNELS = CLOSED_FORMS + OTHER_KERNELS


cdef struct Engine:
    int lanes
    Kernel[KERNELS] kernels  # the closed forms first, by their numbers
    double (*api_scalar)(int, const double*) noexcept nogil
    void (*api_array)(int, size_t, const double* const*, const ptrdiff_t*) noexcept nogil
    void (*api_product_table)(size_t, double, double, double*) noexcept nogil
    RunSolver solve_run

    void (*table_factors)(const ProductTable*, double alpha, double t) noexcept nogil
    ChunkTask table_rows

    Family[FAMILIES] families
    Question[QUESTIONS] questions
    DrawBlock draw_block
    Loops loops
