"""The squares of a certificate and their relations on the state, laid out for a page."""
