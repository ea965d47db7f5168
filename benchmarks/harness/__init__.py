"""What the benchmarks measure, how they measure it, and how they store and show it."""
