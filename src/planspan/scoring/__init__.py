"""The questions that users ask of loaded plans. `evaluation` is the one that the others build on.
It may import `loading`, `engine` and what they may.
"""
