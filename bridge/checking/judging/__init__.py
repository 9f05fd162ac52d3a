"""One exact judge of a candidate, behind one filter in doubles, and the proofs that they need."""
