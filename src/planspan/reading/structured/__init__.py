"""JSON and TOML as values that know where they stand in their file.
It may import `reading.text` and `core`.
"""
