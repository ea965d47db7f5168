"""Many inequalities at once: one row of results each, written as the work goes on."""
