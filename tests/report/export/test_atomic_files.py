import os

import pytest

from planspan import PlanspanError
from planspan.report.export.atomic_files import write_atomically


def test_a_failure_midway_leaves_the_old_file_and_no_draft(tmp_path):
    def pieces():
        yield b"half"
        raise KeyboardInterrupt

    (tmp_path / "out").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "out", pieces())
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"out": b"old"}


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_mode_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, [b"ne", b"w"])
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize("name", ["missing/out.html", "."])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(PlanspanError, match="cannot be written") as raised:
        write_atomically(tmp_path / name, b"")
    assert raised.value.source == str(tmp_path / name)
