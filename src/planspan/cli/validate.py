"""`planspan validate`."""

import dataclasses
import os
import sys
from contextlib import nullcontext
from typing import Annotated

from typer import Exit, Option

from planspan import validating
from planspan.cli.options import JsonOption, PlanArgument, ProblemNameOption, check_standard_input
from planspan.cli.shared.plan_options import problem_named
from planspan.reading.text import read_source
from planspan.report.terminal.printing import plain, print_json, print_notice
from planspan.report.terminal.status_line import working
from planspan.scoring.inputs.pairing import Pairing

_NOT_CERTAINLY_VALID = 1


def validate(
    plan: PlanArgument,
    domain: Annotated[str, Option("--domain", metavar="FILE", help="The domain.")],
    problem: Annotated[
        str,
        Option(
            "--problem", metavar="FILE_OR_DIR", help="The problem, or where to find it by name."
        ),
    ],
    problem_name: ProblemNameOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check that a plan solves its problem.

    Exits with 1 unless every plan in the file is certainly valid.
    """
    check_standard_input(plan, domain, problem)
    problem = problem_named(plan, problem) or problem
    with nullcontext() if plan == "-" and sys.stdin.isatty() else working(f"checking {plan}"):
        found = validating.validate(plan, domain=domain, problem=problem, problem_name=problem_name)
    if os.path.isfile(plan) and os.path.isfile(problem):  # a pipe cannot be read again
        unused = Pairing(shared=read_source(problem)).pair(read_source(plan)).warnings
        found = [dataclasses.replace(each, warnings=(*unused, *each.warnings)) for each in found]
    if as_json:
        print_json({"schema": 1, "plans": [dataclasses.asdict(each) for each in found]})
    else:
        for each in found:
            place = each.source if each.line is None else f"{each.source}:{each.line}"
            number = f" plan {each.index}:" if len(found) > 1 else ""
            verdict = (
                f"{each.status}: {each.reason}" if each.reason else f"valid for {each.problem}"
            )
            print(plain(f"{place}:{number} {verdict}"))
        for warning in dict.fromkeys(warning for each in found for warning in each.warnings):
            print_notice(plain(warning))
    if any(each.status != "valid" for each in found):
        raise Exit(_NOT_CERTAINLY_VALID)
