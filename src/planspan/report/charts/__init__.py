"""Bands and timelines as SVG, or drawn by Matplotlib.
It may import `export`, `terminal` and `text`.
"""
