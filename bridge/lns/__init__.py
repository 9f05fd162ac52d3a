"""Large neighbourhood search: free a part of a solution, solve that part exactly, and repeat.

running    the loop, in which moves take turns
learning   how the work is shared among the moves
pools      the archive, for the four problems and for programs
aims       where in objective space a sub-solve looks
solving    a move that hands its part to a general solver: `whole_numbers` or `doubles`
background the thread in which that solver runs
problems   each problem's neighbourhoods, and any moves of its own
improver   the same search as one of the ways in which `front` narrows its gap
"""
