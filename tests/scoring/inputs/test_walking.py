import os

import pytest

from planspan.scoring.inputs.walking import Selection, walk
from tests.cli.harness import write

NAMES = ["b.plan", "a.txt", "new/c.plan", "new/old/d.plan", "old/e.plan", ".git/f.plan", ".g.plan"]


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({f"top/{name}": "" for name in NAMES})


def initials(**patterns):
    folders = walk("top", Selection(**patterns))
    return "".join(name[0] for folder in folders for name in folder.selected)


@pytest.mark.parametrize(
    ("patterns", "expected"),
    [
        ({}, "abcde"),
        ({"include": ["*.plan"]}, "bcde"),
        ({"include": ["**/*.plan"]}, "bcde"),
        ({"include": ["new/*", "a.*"]}, "acd"),
        ({"include": ["new"]}, "cd"),
        ({"exclude": ["old/"]}, "abc"),
        ({"exclude": ["new/old"]}, "abce"),
        ({"exclude": ["./old"]}, "abcd"),
        ({"include": ["*.plan"], "exclude": ["c.*"]}, "bde"),
    ],
)
def test_patterns(patterns, expected):
    assert initials(**patterns) == expected


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_links_are_followed_but_not_in_circles_and_pipes_are_left_out():
    write({"elsewhere/x.plan": ""})
    os.symlink("../elsewhere", "top/linked")
    os.symlink("..", "top/new/up")
    os.symlink("nowhere", "top/z.plan")
    os.mkfifo("top/pipe")
    assert initials() == "abzxcde"


def test_a_directory_that_cannot_be_read_is_reported():
    (folder,) = walk("missing", Selection())
    assert folder.error.summary.startswith("missing: cannot read")
