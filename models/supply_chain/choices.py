"""A supply chain has no limits, so any option for each stage is a solution."""

from truefront.models.core.limits import Choices
from truefront.models.supply_chain.instance import SupplyChain


def build(chain: SupplyChain) -> Choices:
    return Choices(lambda _: [chain.option_rows[options[0]] for options in chain.options_of])
