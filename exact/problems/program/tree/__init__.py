"""The compiled search of a few boxes: its arrays, its simplex, its pruning and its branching."""
