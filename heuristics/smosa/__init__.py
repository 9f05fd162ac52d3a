"""Multi-objective simulated annealing."""
