"""Proofs within a tolerance, for programs with continuous variables or with awkward floats.

problem      the program in doubles, scaled by powers of two
tightening   bounds that the rows imply, smaller big Ms, and which rows remain doubtful
certificate  the bound that a set of dual values proves, whoever computed them
linear       linear programs whose answers are checked, with `simplex` as the last resort
branching    one mixed-integer solve
prover       what the rest of the package calls
"""
