"""What the engines for `allocation` and `dynamic_allocation` share.

Both search one set of machines at a time. That fixes the set-up cost and leaves a plane of two
objectives, x and y, in which a new point must lie under a corner of the known points' staircase.
Both bound a node by shortest routes at Lagrangian prices, and run one tree for many corners.

    corners, books      in Python: the staircases, and what is found and proved for each set
    sweep               shares the sets and their corners among threads or workers
    arrays              the memory of one tree
    staircase, nodes    in kernels: which corners to aim at, and the depth-first order
    routes, prices      in kernels: each part's cheapest route, and subgradient steps
"""
