"""Ant colony optimisation for jobs and tools."""
