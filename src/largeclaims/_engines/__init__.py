"""The ways of answering a portfolio's questions."""
