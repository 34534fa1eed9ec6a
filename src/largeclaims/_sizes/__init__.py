"""Claim sizes."""
