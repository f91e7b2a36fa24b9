"""Scoring a directory of plans: `finding` makes jobs, a pool runs them, `journal` keeps results."""
