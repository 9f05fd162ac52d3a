import importlib
import pkgutil
import re
from pathlib import Path

import truefront
from truefront.cli import compiling
from truefront.support.compiling import Kernel


def every_kernel():
    for module in pkgutil.walk_packages(truefront.__path__, "truefront."):
        source = Path(module.module_finder.find_spec(module.name).origin).read_text("utf-8")
        if re.search(r"^@kernel|= kernel\(", source, re.MULTILINE):
            values = vars(importlib.import_module(module.name)).values()
            yield from (value for value in values if isinstance(value, Kernel))


def test_no_kernel_is_missed(monkeypatch):
    called, call = set(), Kernel.__call__

    def noting(kernel, *arguments, **named):
        called.add(kernel)
        return call(kernel, *arguments, **named)

    monkeypatch.setattr(Kernel, "__call__", noting)
    for instance in compiling.samples():
        compiling.use_every_kernel(instance)
    # Only the program tree's kernel calls `cut`, so it is compiled as a part of that.
    kernels = {kernel for kernel in every_kernel() if kernel.function.__name__ != "cut"}
    assert len(kernels) > 10
    assert not [f"{k.function.__module__}.{k.function.__name__}" for k in kernels - called]


def test_the_command_reports_each_instance_and_any_failure(cli, monkeypatch):
    chain = truefront.generate("supply_chain")
    monkeypatch.setattr(compiling, "samples", lambda: [chain])
    outcome = cli("compile", "--quick")
    assert outcome.status == 0 and f"{chain.name}: ready after" in outcome.out
    monkeypatch.setitem(compiling._AS_A_METHOD, "callable", "truefront.cli.compiling:missing")
    outcome = cli("compile", "--quick")
    assert outcome.status == 3 and f"compiling for {chain.name}" in outcome.err


def test_the_further_shops_cover_each_width_and_precision():
    from truefront.exact.problems.allocation.engine import Engine

    shops = [shop for shop in compiling.further_shops() if shop.problem == "allocation"]
    costs = [Engine(shop).shop.cost for shop in shops]
    assert len({(cost.ndim, cost.dtype) for cost in costs}) == 6
