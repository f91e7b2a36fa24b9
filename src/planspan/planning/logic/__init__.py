"""Terms, unification and a theorem prover for the conditions of a domain.
It may import `reading.domains` and `core`.
"""
