"""Random times as expressions of sums, maxima and mixtures, and what can be told of them
without computing their laws. It may import `pmf` and `accounting`.
"""
