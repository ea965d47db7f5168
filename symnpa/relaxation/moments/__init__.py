"""The invariant moments, of which a relaxation's variables are made."""
