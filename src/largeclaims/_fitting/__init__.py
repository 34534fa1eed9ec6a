"""Fits a count and a size to a listing."""
