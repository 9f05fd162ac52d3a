"""What is not about any model: errors, the clock, Numba's wrapper, files and versions."""
