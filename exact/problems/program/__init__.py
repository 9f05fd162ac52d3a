"""Branch and bound for whole fronts of knapsack, assignment, covering and partitioning programs.

The points found so far leave boxes in which others may lie. Neighbouring boxes have nearly the same
relaxation, so one tree searches several at once. Its bound is Lagrangian: any prices on the rows
give an inequality that every solution keeps. A simplex in doubles suggests the prices, and the
inequality prunes only past a bound on its own rounding, so a wrong price costs time and no point.

`sweep` shares out the boxes of the `frontier`, a `hand` searches them with the `tree`, and `books`
enters what they find in the ledger.
"""
