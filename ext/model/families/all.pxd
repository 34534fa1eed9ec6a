"""Every family of claim sizes. The faces find a family by its name."""
from model.families.burr cimport burr
from model.families.capped cimport capped
from model.families.empirical cimport empirical
from model.families.gamma cimport gamma
from model.families.generalized_pareto cimport generalized_pareto
from model.families.joined cimport continuation, splice
from model.families.log_gamma cimport log_gamma
from model.families.lognormal cimport lognormal
from model.families.mixture cimport mixture
from model.families.pareto cimport pareto
from model.families.piecewise_pareto cimport piecewise_pareto
from model.families.table cimport table
from model.families.tempered_pareto cimport tempered_pareto
from model.families.truncated cimport truncated
from model.families.weibull cimport weibull
from model.size cimport Family


cdef enum:
    FAMILIES = 16


cdef inline void list_families(Family* families) noexcept nogil:
    families[0] = pareto()
    families[1] = generalized_pareto()
    families[2] = lognormal()
    families[3] = gamma()
    families[4] = weibull()
    families[5] = piecewise_pareto()
    families[6] = empirical()
    families[7] = burr()
    families[8] = log_gamma()
    families[9] = tempered_pareto()
    families[10] = truncated()
    families[11] = capped()
    families[12] = splice()
    families[13] = continuation()
    families[14] = mixture()
    families[15] = table()
