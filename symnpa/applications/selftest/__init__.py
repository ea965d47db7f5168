"""Self-testing: how near to an ideal state a Bell value forces the state to be."""
