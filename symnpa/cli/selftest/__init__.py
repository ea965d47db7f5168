"""The command `selftest`, apart from its flags, which `--help` reads without numpy."""
