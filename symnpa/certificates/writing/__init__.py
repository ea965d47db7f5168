"""A certificate's identity in as few characters as we can find, in the notation of expressions."""
