"""Names that stored pickles hold. Nothing else may use them."""
