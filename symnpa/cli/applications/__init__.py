"""The commands `entropy` and `selftest`."""
