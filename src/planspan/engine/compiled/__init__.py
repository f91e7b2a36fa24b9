"""Conditioning on shared times, compiled by Numba, for subnetworks that need many slices.
It may import `evaluators` and what that may. Importing any module here imports Numba.
"""
