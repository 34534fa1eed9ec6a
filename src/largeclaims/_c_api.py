"""Where largeclaims.h finds its function table. Compiled programs hold both names."""

from largeclaims._kernels import core

table = core.C_API
