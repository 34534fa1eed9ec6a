"""A portfolio, and the ways of answering its questions."""
