"""A finite group acting on an algebra: its discovery, good letters, and decompositions."""
