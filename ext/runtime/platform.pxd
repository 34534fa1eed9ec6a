"""Threads, atomics, the clock and the floating-point state, from platform.h."""
from libc.stdint cimport int64_t


cdef extern from "runtime/platform.h" nogil:
    ctypedef struct Pool "lc_pool_state":
        int64_t busy
        int64_t helpers  # alive
        int64_t seats  # open in the current job
        int64_t finished  # helpers that took a seat and have left it
        void* job
    Pool pool "lc_pool"

    bint start_helper "lc_start_helper"(void (*routine)() noexcept nogil)
    void give_way "lc_yield"()
    int at_fork "lc_at_fork"(void (*reset)() noexcept nogil)
    double seconds "lc_seconds"()

    int64_t atomic_get "lc_get"(int64_t* p)
    int64_t atomic_add "lc_add"(int64_t* p, int64_t value)
    int64_t atomic_swap "lc_swap"(int64_t* p, int64_t value)
    bint atomic_replace "lc_replace"(int64_t* p, int64_t old, int64_t value)

    ctypedef struct FloatState "lc_float_state":
        pass
    void enter_default_floats "lc_enter_default_floats"(FloatState* saved)
    void restore_floats "lc_restore_floats"(const FloatState* saved)

    int default_threads "lc_default_threads"
    int local_threads "lc_local_threads"
    int64_t local_work "lc_local_work"
    double local_look "lc_local_look"
    int local_interrupted "lc_local_interrupted"
