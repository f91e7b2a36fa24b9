"""The domains and problems of PDDL, up to 2.2, and of its hierarchical extension, HDDL.
It may import `definitions`, `forms` and `core`.
"""

from planspan.reading.domains.pddl.domain_sections import add_section, domain
from planspan.reading.domains.pddl.formulas import condition
from planspan.reading.domains.pddl.problem_sections import facts, problem

__all__ = ["add_section", "condition", "domain", "facts", "problem"]
