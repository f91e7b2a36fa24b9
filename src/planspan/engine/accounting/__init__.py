"""What a run may spend: probability charged to the bounds, and work.
It imports only `core`.
"""
