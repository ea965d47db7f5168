"""Child processes with limits, which die with their parent."""
