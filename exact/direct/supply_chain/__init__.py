"""Folding of series and parallel parts, then branch and bound on whatever core is left."""
