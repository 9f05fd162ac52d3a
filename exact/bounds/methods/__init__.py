"""Relaxations that any problem can use."""
