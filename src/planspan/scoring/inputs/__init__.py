"""Finding plan files and their problems, and the arguments that a run's plans share.
It may import `scoring.evaluation` and `pipeline`.
"""
