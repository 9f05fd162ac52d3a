"""What the heuristics know of each problem, in a package of its name that has a `HOME`."""
