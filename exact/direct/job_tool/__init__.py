"""Chronological branch and bound, for shops in which the work centres are the bottleneck."""
