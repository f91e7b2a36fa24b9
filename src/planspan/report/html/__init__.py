"""The self-contained report page, and a result's face in a notebook.
It may import any other folder of `report`.
"""
