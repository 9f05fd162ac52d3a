"""Branch and bound on the options and the tools' homes, and at each leaf on the order of work.

The idea. Within a set of machines the set-up cost is fixed, so a new point must lie under a corner
of the (cost, time) staircase. All of cost, and all of time but the makespan, follows from the
options and the homes. So the tree decides those first. Few of its leaves are near the staircase,
and for each of them a small job-shop search looks for a makespan that would take it under a corner.

The bound. A makespan is at least the time for which any one machine, tool or part is held, and so
at least any weighted mean of those times. With such a mean in its place, time is a sum over
options, moves and fetches. The limits get prices, and an option hires its tool at a price. Then
every part takes its cheapest route, a shortest path, and every tool picks the home from which its
hires pay best for its fetches. The sum bounds a weighted sum of cost and time, and rules out each
corner whose own weighted sum is less. Subgradient steps move the prices, the mean and the weights.

Why it is valid. In a feasible plan the hires that the options pay are those that the tools get, no
limit is passed, and the mean is at most the makespan. So the relaxed optimum cannot exceed the
plan's weighted sum, at any prices (Lagrangian relaxation). The bound is computed in doubles and
lowered by more than its rounding error; schedules are built and compared in whole numbers.
"""
