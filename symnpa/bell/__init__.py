"""Bell inequalities: one client of the general core."""
