"""States with measurements: their values, and the search for good ones."""
