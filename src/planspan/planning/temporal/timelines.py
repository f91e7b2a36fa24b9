"""Forwards to `event_uses`, until `settings` imports from there."""

from planspan.planning.temporal.event_uses import Timeline

__all__ = ["Timeline"]
