"""A closed form on NumPy arrays, with the work shared along their axes."""
cimport numpy as cnp
from libc.stdint cimport int64_t

from closed_form.grid cimport solve_grid
from closed_form.grid_plan cimport Grid
from closed_form.kernels cimport CLOSED_FORMS
from closed_form.runs cimport FORM_INPUTS
from faces.arrays cimport bind, doubles, lay_out, new_array
from faces.calls cimport end_call, python_caller
from faces.engine cimport Engine
from runtime.broadcast cimport Layout, Operand
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from runtime.work cimport Caller


cdef inline object grid(const Engine* engine, int form, inputs, tuple shape, int64_t columns):
    cdef Layout layout
    cdef Operand[FORM_INPUTS] operands
    cdef FloatState saved
    cdef Grid job
    cdef int i
    if form >= CLOSED_FORMS or len(inputs) != engine.kernels[form].inputs:
        raise ValueError("expected a closed form and its inputs")
    cdef cnp.ndarray out = new_array(shape)
    lay_out(shape, &layout)
    cdef list alive = []
    for i in range(len(inputs)):
        alive.append(bind(inputs[i], False, &layout, &operands[i]))
        job.inputs[i] = &operands[i]
    job.kernel = &engine.kernels[form]
    job.form, job.solve_run = form, engine.solve_run
    job.layout, job.threshold, job.whole_columns = &layout, NULL, columns
    job.degree, job.root = 0, False
    job.out = doubles(out, layout.size)
    cdef Caller caller = python_caller()
    with nogil:
        enter_default_floats(&saved)
        solve_grid(&job, &caller)
        restore_floats(&saved)
    end_call()
    return out
