"""Pareto ant colony optimisation for allocation and supply chains."""
