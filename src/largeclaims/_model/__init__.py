"""Counts, sizes and covers."""
