"""Allocation in which parts and tools both move."""
