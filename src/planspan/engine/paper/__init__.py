"""The algorithms of Cohen, Shimony and Weiss: Trim, Network and GenNetwork.
It may import any other folder of the engine.
"""
