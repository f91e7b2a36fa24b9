"""Activity-on-arc networks: series-parallel reduction, pruning, node reduction and conditioning.
It may import `expression` and what that may.
"""
