"""A program's matrix and its table, each built once."""

from truefront.exact.direct.program.arrays import Table, table_of
from truefront.exact.solvers.compiled import Compiled
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program


def compiled_of(program: Instance) -> Compiled:
    assert isinstance(program, Program)
    return program.derived(_compile)


def table_for(program: Instance) -> Table:
    assert isinstance(program, Program)
    return program.derived(_tabulate)


def _compile(program: Program) -> Compiled:
    return Compiled(program, intervals=False)


def _tabulate(program: Program) -> Table:
    return table_of(compiled_of(program).matrix)
