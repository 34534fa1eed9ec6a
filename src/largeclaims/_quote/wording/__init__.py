"""Covers and programmes in the words of the market, from a flag or a file."""
