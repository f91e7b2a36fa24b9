"""How long things take: distributions, the scenarios they may depend on, and duration models.
It may import `errors`, `limits` and `bands`.
"""
