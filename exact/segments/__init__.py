"""The front of two objectives that depend on continuous variables, as line segments.

geometry  places and lines in fractions, and the one tolerance
envelope  the nondominated parts of all segments found, exactly
outline   the envelope as a user sees it
proofs    the regions that solves have shown to be empty
ledger    holds the outline against the proofs, and alone says what is proven
engine    one solve under the outline, or the tracing of one slice
search    which of those comes next
thinning  the points of a front that is not proved whole
front     the entry point, and its result
"""
