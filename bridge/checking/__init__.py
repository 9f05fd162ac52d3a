"""Verdicts on a heuristic's output, and indicators of its quality."""
