"""Branch and bound for whole fronts of knapsack, assignment, covering and partitioning programs."""
