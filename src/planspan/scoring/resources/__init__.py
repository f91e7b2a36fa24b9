"""Resources other than time, as the makespan of a rewritten tree.
It may import `scoring.evaluation` and `engine`.
"""
