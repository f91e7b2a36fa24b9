"""The algorithms of Cohen, Shimony and Weiss: Trim, Network and GenNetwork."""
