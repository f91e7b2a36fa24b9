import pickle

import pytest

from planspan.core.errors import LimitError, PlanspanError
from planspan.reading.domains.definitions import place_of
from planspan.reading.domains.includes import MAX_INCLUDE_DEPTH, with_includes
from planspan.reading.domains.locating import read_domain
from planspan.reading.text import read_source


@pytest.fixture
def written(tmp_path):
    """Writes a file for each domain, and gives the first one's source."""

    def write(**items):
        (tmp_path / "here").mkdir(exist_ok=True)
        for name, text in items.items():
            (tmp_path / f"here/{name}.lisp").write_text(f"(defdomain {name}\n({text}))")
        return read_source(tmp_path / f"here/{next(iter(items))}.lisp")

    return write


@pytest.mark.parametrize("path", ["", '"Base.lisp"', '"./Base.lisp"', '"Base"', '#p"Base.lisp"'])
def test_a_file_beside_the_domain_is_included(written, path):
    name = "Base" if path else "base"
    source = written(top=f"(:include base {path})", **{name: "(:operator (!a) () () ())"})
    assert list(read_domain(source).operators) == ["a"]


def test_a_domain_that_two_others_include_is_taken_once(written):
    source = written(
        top="(:include left) (:include right)",
        left="(:include base)",
        right="(:include base)",
        base="(:operator (!a) () () ())",
    )
    assert len(read_domain(source).operators["a"]) == 1


def test_the_source_carries_what_it_includes(written, tmp_path):
    first = with_includes(written(top="(:include base)", base="(:operator (!a) () () ())"))
    second = with_includes(written(top="(:include base)", base="(:operator (!b) () () ())"))
    (tmp_path / "here/base.lisp").unlink()
    assert ascii(first) != ascii(second)
    assert list(read_domain(pickle.loads(pickle.dumps(first))).operators) == ["a"]


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("(:include top)", "cycle: top, base, top"),
        ("(:include other)", "is no file beside"),
        ('(:include other "base.lisp")', "has no domain called 'other'"),
        ('(:include outside "../outside.lisp")', "only a file beside the domain"),
        ('(:include outside "link.lisp")', "is no file beside"),
        ("(:include other #.(path))", "Lisp is never run"),
        ("(:operator)", "must begin with a list"),
    ],
)
def test_a_fault_names_the_included_file(written, tmp_path, item, cause):
    source = written(top="(:include base)", base=item)
    (tmp_path / "outside.lisp").write_text("(defdomain outside ())")
    (tmp_path / "here/link.lisp").symlink_to(tmp_path / "outside.lisp")
    with pytest.raises(PlanspanError, match=cause) as caught:
        read_domain(source)
    assert "base.lisp:2" in str(caught.value)


def test_a_malformed_branch_knows_its_file(written):
    domain = read_domain(written(top="(:include base)", base="(:method (m) ((p)))"))
    assert place_of(domain.malformed[0].line, domain).endswith("base.lisp:2")


def test_the_depth_is_limited(written):
    chain = {f"d{level}": f"(:include d{level + 1})" for level in range(MAX_INCLUDE_DEPTH + 1)}
    with pytest.raises(LimitError, match="levels deep"):
        read_domain(written(**chain))
