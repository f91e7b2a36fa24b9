"""Scoring a directory: `finding` makes jobs, a pool runs them, `journal` keeps the results.
It may import `inputs`, `scoring.records` and `pipeline`.
"""
