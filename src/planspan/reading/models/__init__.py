"""Duration models, their forms of duration and their distance tables.
It may import `structured`, `reading.text`, `reading.names` and `core`.
"""
