"""The grouping genetic algorithm for allocation."""
