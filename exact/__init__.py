"""Proofs: the solvers, the search for a whole front, and the direct engines."""
