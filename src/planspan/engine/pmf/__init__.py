"""Arithmetic on probability mass functions, with bounds on its errors.
It may import `accounting`.
"""
