"""Slices of shared times and sweeps, compiled by Numba, for subnetworks too hard for NumPy.
It may import `evaluators` and what that may. Importing any module here imports Numba.
"""
