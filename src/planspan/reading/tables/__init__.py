"""CSV files as people save them: distance tables and execution logs.
It may import `reading.text`, `reading.names` and `core`.
"""
