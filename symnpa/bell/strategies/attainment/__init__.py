"""The strategy in a certificate: found in floats, refined, and then recognised or rounded."""
