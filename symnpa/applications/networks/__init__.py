"""Whether a behaviour can arise in a network, as far as an inflation tells."""
