"""Duration models and their forms of duration.
It may import `structured`, `tables`, `reading.text`, `reading.names` and `core`.
"""
