import codecs
import gzip
import io
import sys

import pytest

from planspan.core.errors import LimitError, NotAPlanError, PlanspanError
from planspan.core.limits import MAX_FILE_BYTES
from planspan.reading.text import Source, decode, read_source

TEXT = "(fly Zürich Málaga)\n; 5 €\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    assert decode("a", TEXT.replace("\n", line_end).encode(encoding)).text == TEXT


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), TEXT),
        (TEXT.encode("cp1252") + TEXT.encode("utf-8-sig"), TEXT * 2),
        (TEXT.replace("ü", "u\u0308").replace(" ", "\u00a0").encode(), TEXT),
        (b"\x1b[1;32m" + TEXT.encode() + b"\x1b[0m\x1a", TEXT),
    ],
)
def test_what_editors_and_terminals_add(content, text):
    assert decode("a", content).text == text


@pytest.mark.parametrize(
    "content",
    [gzip.compress(TEXT.encode(), mtime=0), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"%PDF-1.4\n"],
)
def test_binary_files_are_not_plans(content):
    with pytest.raises(NotAPlanError, match="binary"):
        decode("a", content)


@pytest.mark.parametrize(
    "content", [b"(load p1 t1)\n(dri\0\0ve t1 a b)\n", "(a)\n(b)".encode("utf-16")[:-1]]
)
def test_damaged_text_is_an_error_with_its_line(content):
    with pytest.raises(PlanspanError, match=r"a:2: .*damaged") as caught:
        decode("a", content)
    assert not isinstance(caught.value, NotAPlanError)


def test_unreadable_and_oversized_files(tmp_path):
    for path in (tmp_path, tmp_path / "missing", "a\0b"):
        with pytest.raises(PlanspanError, match="cannot read"):
            read_source(path)
    with open(tmp_path / "large", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="32 MiB"):
        read_source(tmp_path / "large")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert read_source("-") == Source("-", TEXT)


def test_errors_show_the_text_at_fault():
    source = Source("a", "one\ntwo three\n")
    assert str(source.error_at("bad", 8)) == "a:2: bad\n    two three\n        ^"
    assert str(source.error("bad", 9)) == "a:9: bad"
