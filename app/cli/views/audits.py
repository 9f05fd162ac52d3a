from typing import TYPE_CHECKING

from truefront.cli.console import say
from truefront.models.core.numbers import counted
from truefront.models.core.result import bounds_text

if TYPE_CHECKING:
    from truefront.bridge.auditing.audit import Audit


def show_audit(audit: "Audit") -> None:
    say(
        f"{audit.verdict} by {audit.engine} in {audit.seconds:.3g} s ({counted(audit.solves, 'solve')})"
    )
    if audit.bounds:
        say(f"The result claims only what lies within {bounds_text(audit.bounds)}.")
    for finding in audit.findings:
        say(f"  {finding}")
