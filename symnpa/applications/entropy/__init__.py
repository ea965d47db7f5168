"""Device-independent entropies and key rates."""
