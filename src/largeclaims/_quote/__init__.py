"""The priced report on a fit: its figures, notes and warnings, which a front end renders."""
