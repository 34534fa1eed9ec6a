"""Figures from simulated years, for the covers that the solvers decline."""
