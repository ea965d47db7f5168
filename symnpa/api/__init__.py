"""The public functions, which join the general core to Bell problems, files and certificates."""
