"""From a claims listing to a fitted portfolio."""
