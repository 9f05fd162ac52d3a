"""Branch and bound over each set of machines, against the staircase of the cheaper sets."""
