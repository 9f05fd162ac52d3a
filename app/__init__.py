"""Exact optima and true Pareto fronts for manufacturing problems, and checks for heuristics.

What `__all__` lists, and `truefront.plot`, is the public interface. The other modules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from truefront.api.auditing import audit
    from truefront.api.campaigns import bench
    from truefront.api.checking import check
    from truefront.api.explaining import explain
    from truefront.api.files import evaluate, generate, read, reference, write, write_report
    from truefront.api.modelling import decode, formulate
    from truefront.api.searching import as_pymoo, search
    from truefront.api.solving import front, solve
    from truefront.bridge.auditing.audit import Audit
    from truefront.bridge.campaign.summary import Campaign
    from truefront.bridge.checking.outcome import Check
    from truefront.data.inputs import CandidatesLike, InstanceLike, SolutionLike
    from truefront.exact.explaining.explanation import Explanation
    from truefront.models.allocation.instance import Allocation
    from truefront.models.core.evaluation import Evaluation
    from truefront.models.core.instance import Instance
    from truefront.models.core.point import Point
    from truefront.models.core.result import Result
    from truefront.models.dynamic_allocation.instance import DynamicAllocation
    from truefront.models.flexible_job_shop.instance import FlexibleJobShop
    from truefront.models.job_tool.instance import JobTool
    from truefront.models.supply_chain.instance import SupplyChain
    from truefront.support.errors import InputError, InputWarning

__all__ = [
    "Allocation",
    "Audit",
    "Campaign",
    "CandidatesLike",
    "Check",
    "DynamicAllocation",
    "Evaluation",
    "Explanation",
    "FlexibleJobShop",
    "InputError",
    "InputWarning",
    "Instance",
    "InstanceLike",
    "JobTool",
    "Point",
    "Result",
    "SolutionLike",
    "SupplyChain",
    "as_pymoo",
    "audit",
    "bench",
    "check",
    "decode",
    "evaluate",
    "explain",
    "formulate",
    "front",
    "generate",
    "read",
    "reference",
    "search",
    "solve",
    "write",
    "write_report",
]

# Names are imported on first use, so that the command line starts at once.
_MODULE_OF = {
    "Allocation": "models.allocation.instance",
    "Audit": "bridge.auditing.audit",
    "Campaign": "bridge.campaign.summary",
    "CandidatesLike": "data.inputs",
    "Check": "bridge.checking.outcome",
    "DynamicAllocation": "models.dynamic_allocation.instance",
    "Evaluation": "models.core.evaluation",
    "Explanation": "exact.explaining.explanation",
    "FlexibleJobShop": "models.flexible_job_shop.instance",
    "InputError": "support.errors",
    "InputWarning": "support.errors",
    "Instance": "models.core.instance",
    "InstanceLike": "data.inputs",
    "JobTool": "models.job_tool.instance",
    "Point": "models.core.point",
    "Result": "models.core.result",
    "SolutionLike": "data.inputs",
    "SupplyChain": "models.supply_chain.instance",
    "as_pymoo": "api.searching",
    "audit": "api.auditing",
    "bench": "api.campaigns",
    "check": "api.checking",
    "decode": "api.modelling",
    "evaluate": "api.files",
    "explain": "api.explaining",
    "formulate": "api.modelling",
    "front": "api.solving",
    "generate": "api.files",
    "read": "api.files",
    "reference": "api.files",
    "search": "api.searching",
    "solve": "api.solving",
    "write": "api.files",
    "write_report": "api.files",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("truefront.plot")
    if name == "__version__":
        return import_module("truefront.support.versions").VERSION
    if name not in __all__:
        raise AttributeError(f"module 'truefront' has no attribute {name!r}")
    return getattr(import_module(f"truefront.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "plot"]
