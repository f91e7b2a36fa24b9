"""Choosing an evaluator and its resolution, and refining until the band is narrow enough.
It may import `evaluators` and what that may.
"""
