"""What each problem adds to the general ways of bounding a front.

A problem may have a module of its name here, with either or both of

    inspect(ledger)  enter what a single look at the tables proves
    methods(run)     groups of methods; each joins in when those before it have no work
"""

from collections.abc import Iterator
from importlib.util import find_spec

from truefront.exact import direct
from truefront.exact.bounds.methods import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.instance import Instance
from truefront.support.clock import load, loading


def _module(instance: Instance) -> object:
    name = f"truefront.exact.problems.{instance.problem}.bounds"
    with loading():
        return load(name) if find_spec(name) else None


def inspect(ledger: Ledger) -> None:
    if own := getattr(_module(ledger.instance), "inspect", None):
        own(ledger)


def methods(run: Run) -> Iterator[list[Method]]:
    made = list(getattr(_module(run.instance), "methods", _by_default)(run))
    if all(isinstance(group, list) for group in made):
        yield from made
        return
    from truefront.exact.bounds.methods.shrinking import Passes, Solving

    if len(run.ledger.root) > 1:
        made.append(Passes(run) if direct.suits(run.instance) else Solving(run))
    yield made


def _by_default(run: Run) -> Iterator[list[Method]]:
    relaxation, *solving = general_methods(run)
    if solving and direct.suits(run.instance):
        with loading():
            from truefront.exact.bounds.methods.shrinking import Passes
        yield [relaxation, Passes(run)]
        yield solving
    else:
        yield [relaxation, *solving]


def general_methods(run: Run) -> list[Method]:
    """For one objective the exact search itself has the best bound that a search can give."""
    with loading():
        from truefront.exact.bounds.methods.cuts import Cutting
        from truefront.exact.bounds.methods.linear import LinearRelaxation
        from truefront.exact.bounds.methods.shrinking import Solving
    relaxation = Cutting(run, lambda: LinearRelaxation(run.instance))
    return [relaxation, Solving(run)] if len(run.ledger.root) > 1 else [relaxation]
