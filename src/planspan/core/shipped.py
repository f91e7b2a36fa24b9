"""Where the grammars and built-in models lie."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def shipped(relative: str) -> Path:
    """A path given from the top of the checkout, found in the wheel's copy when installed."""
    copy = _PACKAGE / "_shipped"
    return (copy if copy.is_dir() else _PACKAGE.parents[1]) / relative
