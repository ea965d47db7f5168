"""Arrays of coefficients, and the NumPy and MATLAB files that hold them."""
