"""Outcomes as readable text, a file for each kind."""
