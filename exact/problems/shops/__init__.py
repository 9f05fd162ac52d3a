"""What the engines for `allocation` and `dynamic_allocation` share.

Both search one set of machines at a time. That fixes the set-up cost and leaves a plane of two
objectives, x and y, in which a new point must lie in one of the boxes that the known points leave.
Both bound a node by Lagrangian relaxation to shortest routes, and run one tree for many boxes.

    search        which set and which boxes come next, and what is proved for each set
    engine        one step of one tree
    arrays        the memory of a tree
    tree          in kernels: the depth-first search, and the subgradient loop at each node
    staircase     in kernels: the boxes, and the scalarisation with which some are searched
    routes        in kernels: each part's cheapest route
    subgradient   in kernels: the steps of the multipliers
"""
