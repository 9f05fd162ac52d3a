"""The general solvers, each behind one wrapper.

matrix      a program in whole numbers
backend     what the search asks of a solver in whole numbers: `cpsat`, or `guarded` with `digits`
engine      what is asked of a solver in doubles: `highs`, `scip`, `gurobi` or `cplex`
incumbents  solutions handed on while a solver runs
choice      the solvers by name, and which of their options a user may set
"""
