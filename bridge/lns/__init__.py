"""Large neighbourhood search: free a part of a solution, solve that part exactly, and repeat.

search          the loop, in which operators share the work
subproblems     the operator that hands a part to a general solver
scalarisations  where in objective space a subproblem looks
formulations    a part of a built-in problem, for CP-SAT
programs        a part of a program, for HiGHS
background      the thread in which that solver runs
improver        the same search as one of the ways in which `front` narrows its gap

Each problem's neighbourhoods, and the operators that need no solver, are in `heuristics/problems`.
"""
