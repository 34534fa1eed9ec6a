"""The core as liblargeclaims has it. library/library.c starts it, and exports its functions."""
cimport runtime.cpu  # for its C code, which library.c calls
from faces.c.header cimport Table
from faces.c.service cimport Service
from faces.c.table cimport open_table
from faces.engine cimport Engine
from runtime.platform cimport at_fork
from runtime.pool cimport reset_pool
from simulation.gamma_draws cimport build_ziggurats

cdef Service service


cdef const Table* start "lc_start_core"(const void* engine) noexcept nogil:
    """Called once, with what a vector path's `start` has returned."""
    build_ziggurats()
    at_fork(reset_pool)  # if this fails, a forked child may work on one thread
    return open_table(&service, <const Engine*>engine)
