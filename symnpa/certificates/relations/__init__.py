"""The relations T|ψ⟩ = 0 that an exact sum of squares forces on whatever attains its bound."""
