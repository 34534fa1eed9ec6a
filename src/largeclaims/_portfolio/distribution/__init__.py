"""The distribution of a yearly payment. docs/distributions.md describes the method."""
