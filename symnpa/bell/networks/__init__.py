"""Networks of independent sources, relaxed by quantum inflation (arXiv:1909.10519)."""
