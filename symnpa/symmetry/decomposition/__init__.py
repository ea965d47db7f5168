"""A representation split into irreps, from a few group elements and no character table."""
