"""`planspan validate`."""

import dataclasses
from typing import Annotated

from typer import Exit, Option

from planspan import validating
from planspan.cli.options import JsonOption, PlanArgument, ProblemNameOption, check_standard_input
from planspan.report.terminal.printing import plain, print_json, print_notice

_NOT_CERTAINLY_VALID = 1


def validate(
    plan: PlanArgument,
    domain: Annotated[str, Option("--domain", metavar="FILE", help="The domain.")],
    problem: Annotated[str, Option("--problem", metavar="FILE", help="The problem.")],
    problem_name: ProblemNameOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check that a plan solves its problem.

    Exits with 1 unless every plan in the file is certainly valid.
    """
    check_standard_input(plan, domain, problem)
    found = validating.validate(plan, domain=domain, problem=problem, problem_name=problem_name)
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
