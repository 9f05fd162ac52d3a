"""The files in which solvers save a solution: those of HiGHS, SCIP, CBC, CPLEX and Gurobi."""

import html
import re

from truefront.data.candidates.candidate import Candidate, Reading

_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
# For each solver: how its file begins, what holds one solution, and a variable with its value.
_FORMS = {
    "HiGHS": (
        r"Model status\s+\S.*\s+# Primal solution values",
        r"(?s)# Primal solution values.*?# Columns -?\d+(.*?)(?:# Rows|\Z)",
        rf"(?m)^(?P<name>\S+) (?P<value>{_NUMBER})(?: \d+)?\s*$",
    ),
    "HiGHS, as a table": (
        r"Columns\s+Index Status",
        r"(?s)Name\s(.*?)\nRows\s",
        rf"(?m)^ +\d+ (?: *[A-Z]{{2}})? +\S+ +\S+ +(?P<value>{_NUMBER}) .* (?P<name>\S+)\s*$",
    ),
    "SCIP": (
        r"(solution status:.*\s+)?objective value:",
        r"(?s)objective value:(.*?)(?=objective value:|\Z)",
        rf"(?m)^(?P<name>\S+)\s+(?P<value>{_NUMBER})\s+\(obj:",
    ),
    "CBC": (
        r"\w[^\n]* - objective (value )?-?\d",
        r"(?s)\n(.*)",
        rf"(?m)^[\s*]*\d+\s+(?P<name>\S+)\s+(?P<value>{_NUMBER})\s+{_NUMBER}\s*$",
    ),
    "CPLEX": (
        r"(<\?xml[^>]*>\s*)?<CPLEXSolution",
        r"(?s)<variables>(.*?)</variables>",
        r'<variable name="(?P<name>[^"]*)"[^>]*? value="(?P<value>[^"]*)"',
    ),
    "Gurobi": (
        r"# (Solution for model|Objective value =|MIP start)",
        r"(?s)\n(.*)",
        rf"(?m)^(?P<name>[^#\s].*?) +(?P<value>{_NUMBER})\s*$",
    ),
    "Gurobi, in JSON": (
        r'\{\s*"SolutionInfo"',
        r'(?s)"Vars"(.*)',
        rf'"VarName":\s*"(?P<name>[^"]*)"[^}}]*?"X":\s*"?(?P<value>{_NUMBER})',
    ),
}


def read_solver_file(text: str) -> Reading | None:
    """None if no solver wrote this. The objective that a solver reports may be a weighted sum, so
    it is no claim.
    """
    for solver, (start, solution, variable) in _FORMS.items():
        if re.match(start, text[:1000].lstrip().replace("\r", "\n")):
            solutions = [
                [
                    {"variable": html.unescape(found["name"]), "value": found["value"]}
                    for found in re.finditer(variable, part)
                ]
                for part in re.findall(solution, text.replace("\r", "\n"))
            ]
            note = f"Read the variables of a solution file of {solver}."
            return Reading([Candidate(None, rows) for rows in solutions], None, (note,))
    return None
