"""Branch and bound on where the tools go, for one set of machines at a time.

The idea. Within a set of machines the set-up cost is fixed, so a new point must lie under a corner
of the (machining, handling) staircase of the points that cost no more to set up. One tree serves
all the corners under one edge of the staircase's hull. It branches on whether a tool is placed on
a machine, and once the tools are settled, on an operation's option.

The bound. Only four kinds of rule tie the parts together: an operation needs its tool at hand, and
tool lives, machine times and magazines are limited. Drop them, and charge a price for breaking
each. Then every part takes its cheapest route through the machines, a shortest path, and every
tool goes where it earns most. The sum is a lower bound on a weighted sum of the two costs, and it
rules out each corner whose own weighted sum is less. Subgradient steps move the prices, and the
weights too, towards ruling out the highest corner that is left.

Why it is valid. A feasible plan breaks no rule, so at prices that are not negative it is charged
nothing, and the relaxed optimum cannot exceed its cost (Lagrangian relaxation). That holds for any
prices and weights, however they were found. The bound is computed in floating point, and is
lowered by more than its rounding error; plans are checked and compared in whole numbers.
"""
