"""The public functions.

Wherever one takes an `instance`, that may be an instance, a path, a bundled name, a dict as in the
JSON format, or a linear Pyomo model. Bad input raises `InputError`. Ctrl-C during a solve or a
search returns what was found, with `stopped_by == "interrupt"`.
"""
