"""Candidates, as any program saves them.

Everything in a source is accounted for. A source becomes a table of columns (`text`, `headers`,
`objects`, `columns`). Each column then gets one role (`layout`): an objective, a part of a solution,
a label such as an index, or left out with a warning. Where two readings fit, the user is asked.
The names inside solutions are held to the same rule (`sources`).
"""
