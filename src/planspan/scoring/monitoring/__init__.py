"""Run-time monitoring: the probability of a deadline, given what has happened so far.
It may import `scoring.evaluation`, `engine` and `reading`.
"""
