"""Forwards to `pddl`, until `expressions` imports from there."""

from planspan.reading.domains.pddl import condition

__all__ = ["condition"]
