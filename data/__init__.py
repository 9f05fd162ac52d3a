"""Readers and writers, and the bundled instances."""
