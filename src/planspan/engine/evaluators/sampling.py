"""Moved to `engine.sampling`."""

from planspan.engine.sampling.confidence_bands import dkw_runs, sampled_enclosure
from planspan.engine.sampling.runs import draw, finish_times, sampled_durations

__all__ = ["dkw_runs", "draw", "finish_times", "sampled_durations", "sampled_enclosure"]
