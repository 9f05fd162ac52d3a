"""Exact optima and true Pareto fronts for manufacturing problems, and checks for heuristics.

What `__all__` lists, and `truefront.plot`, is the public interface. The other modules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from truefront.api import (
        as_pymoo,
        audit,
        bench,
        check,
        decode,
        evaluate,
        formulate,
        front,
        generate,
        read,
        reference,
        search,
        solve,
        write,
        write_report,
    )
    from truefront.bridge.audit import Audit
    from truefront.bridge.campaign.summary import Campaign
    from truefront.bridge.check_result import Check
    from truefront.models.allocation.instance import Allocation
    from truefront.models.dynamic_allocation.instance import DynamicAllocation
    from truefront.models.errors import InputError, InputWarning
    from truefront.models.evaluation import Evaluation
    from truefront.models.instance import Instance
    from truefront.models.job_tool.instance import JobTool
    from truefront.models.result import Point, Result
    from truefront.models.supply_chain.instance import SupplyChain

__all__ = [
    "Allocation", "Audit", "Campaign", "Check", "DynamicAllocation", "Evaluation", "InputError",
    "InputWarning", "Instance", "JobTool", "Point", "Result", "SupplyChain", "as_pymoo", "audit",
    "bench", "check", "decode", "evaluate", "formulate", "front", "generate", "read", "reference",
    "search", "solve", "write", "write_report",
]  # fmt: skip

# Names are imported on first use, so that the command line starts at once.
_MODULE_OF = {
    "Allocation": "models.registry",
    "Audit": "bridge.audit",
    "Campaign": "bridge.campaign.summary",
    "Check": "bridge.check_result",
    "DynamicAllocation": "models.registry",
    "Evaluation": "models.evaluation",
    "InputError": "models.errors",
    "InputWarning": "models.errors",
    "Instance": "models.instance",
    "JobTool": "models.registry",
    "Point": "models.result",
    "Result": "models.result",
    "SupplyChain": "models.registry",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("truefront.plot")
    if name == "__version__":
        return import_module("truefront.models.versions").VERSION
    if name not in __all__:
        raise AttributeError(f"module 'truefront' has no attribute {name!r}")
    return getattr(import_module(f"truefront.{_MODULE_OF.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "plot"]
