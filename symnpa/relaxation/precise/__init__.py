"""The same relaxation with exact entries, for long arithmetic and for exact certificates."""
