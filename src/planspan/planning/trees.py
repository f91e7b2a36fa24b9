"""Walks over a plan's task tree, without recursion."""

from planspan.core.plans import Decomposition


def bottom_up(root: Decomposition) -> list[Decomposition]:
    """Every compound task, each before its parent."""
    nodes = [root]
    for node in nodes:
        nodes.extend(child for child in node.children if not isinstance(child, int))
    return nodes[::-1]
