"""One module for each kind of source. Each gives rows of cells, and knows nothing of claims."""
