"""Claims, and the readers of listings."""
