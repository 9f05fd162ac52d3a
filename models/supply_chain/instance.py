from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from truefront.models.core.evaluation import Evaluation, Rows
from truefront.models.core.instance import TabularInstance
from truefront.models.core.numbers import Number, common_unit, whole_units
from truefront.models.core.picks import Picks
from truefront.models.core.tables import Amount, Column, Id, Table, amount, identifier
from truefront.support.errors import Fault, quote


class Stage(NamedTuple):
    id: Id
    demand: Amount = 0


class Option(NamedTuple):
    stage: Id
    option: Id
    time: Amount
    cost: Amount


class Link(NamedTuple):
    source: Id
    target: Id
    quantity: Amount = 1


class SupplyChain(TabularInstance):
    """Keyword arguments: `stages`, `options`, `links`, `period` and `name`.

    The derived lists number stages and options by their rows.
    """

    problem = "supply_chain"
    objectives = ("cogs", "lead_time")
    solution_columns = (Column("stage", identifier), Column("option", identifier))
    scalars = (Column("period", amount, 1),)
    schema = (
        Table("stages", Stage, ("id",)),
        Table("options", Option, ("stage", "option"), {"stage": "stages"}),
        Table("links", Link, ("from", "to"), {"from": "stages", "to": "stages"}, optional=True),
    )
    period: Number
    stages: tuple[Stage, ...]
    options: tuple[Option, ...]
    links: tuple[Link, ...]

    @cached_property
    def stage_index(self) -> dict[str, int]:
        return {stage.id: index for index, stage in enumerate(self.stages)}

    @cached_property
    def option_index(self) -> dict[tuple[str, str], int]:
        return {(option.stage, option.option): i for i, option in enumerate(self.options)}

    @cached_property
    def option_rows(self) -> list[dict[str, str]]:
        return [{"stage": option.stage, "option": option.option} for option in self.options]

    @cached_property
    def options_of(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.stages]
        for index, option in enumerate(self.options):
            found[self.stage_index[option.stage]].append(index)
        return found

    @cached_property
    def suppliers(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.stages]
        for link in self.links:
            found[self.stage_index[link.target]].append(self.stage_index[link.source])
        return found

    @cached_property
    def order(self) -> list[int]:
        """Every stage after its suppliers."""
        return list(TopologicalSorter(dict(enumerate(self.suppliers))).static_order())

    @cached_property
    def cumulative_demand(self) -> list[Number]:
        quantity = {(link.source, link.target): link.quantity for link in self.links}
        demand = [stage.demand for stage in self.stages]
        for stage in reversed(self.order):
            for supplier in self.suppliers[stage]:
                units = quantity[self.stages[supplier].id, self.stages[stage].id]
                demand[supplier] += units * demand[stage]
        return demand

    @cached_property
    def whole(self) -> dict[str, tuple[list[int], Number]]:
        """For the evaluator: each column as whole multiples of a unit, and that unit."""
        columns: dict[str, Sequence[Number]] = {
            "cost": [option.cost for option in self.options],
            "time": [option.time for option in self.options],
            "demand": self.cumulative_demand,
        }
        units = {name: common_unit(values) for name, values in columns.items()}
        return {
            name: ([whole_units(value, unit) for value in columns[name]], unit)
            for name, unit in units.items()
        }

    @cached_property
    def _scaled_costs(self) -> tuple[list[int], Number]:
        cost_unit = common_unit(option.cost for option in self.options)
        demand_unit = common_unit(self.cumulative_demand)
        demand = [whole_units(value, demand_unit) for value in self.cumulative_demand]
        if not self.period:
            return [0] * len(self.options), 1
        costs = [
            demand[self.stage_index[option.stage]] * whole_units(option.cost, cost_unit)
            for option in self.options
        ]
        factor = int(common_unit(costs))
        return [cost // factor for cost in costs], self.period * demand_unit * cost_unit * factor

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        return self._scaled_costs[1], common_unit(option.time for option in self.options)

    @property
    def cost_steps(self) -> list[int]:
        """What each option adds to `cogs`, in steps."""
        return self._scaled_costs[0]

    @cached_property
    def time_steps(self) -> list[int]:
        return [whole_units(option.time, self.steps[1]) for option in self.options]

    def compact(self, solution: Rows) -> Rows:
        if not isinstance(solution, list):
            return solution
        try:
            indices = [self.option_index[row["stage"], row["option"]] for row in solution]
        except (LookupError, TypeError):
            return solution  # the evaluator will name what is wrong
        return Picks(self.option_rows, np.array(indices, np.int32))

    def evaluate_all(self, solutions: Sequence[Rows]) -> list[Evaluation]:
        return self.module("evaluator").evaluate_all(self, solutions)

    def _structure_faults(self, rows_of: Mapping[str, Rows]) -> Iterator[Fault]:
        with_options = {row.get("stage") for row in rows_of["options"]}
        if with_options and None not in with_options:
            for number, row in enumerate(rows_of["stages"], 1):
                if "id" in row and row["id"] not in with_options:
                    yield Fault(f"stage {quote(row['id'])} has no options", "stages", number, "id")
        sorter: TopologicalSorter[str] = TopologicalSorter()
        row_of = {}
        for number, row in enumerate(rows_of["links"], 1):
            if "from" in row and "to" in row:
                sorter.add(row["to"], row["from"])
                row_of[row["from"], row["to"]] = number
        try:
            sorter.prepare()
        except CycleError as error:
            cycle = error.args[1]
            path = " -> ".join(cycle if len(cycle) < 20 else [*cycle[:18], "...", cycle[-1]])
            yield Fault(
                f"the links form a cycle: {path}", "links", row_of[cycle[0], cycle[1]], "to"
            )
