"""From an algebra, a polynomial and a group to a block SDP and its solution."""
