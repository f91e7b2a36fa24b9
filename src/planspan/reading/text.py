"""Bytes to text: the one place that opens input files."""

import codecs
import os
import re
import sys
import unicodedata
from dataclasses import dataclass

from planspan.core.errors import LimitError, NotAPlanError, PlanspanError
from planspan.core.limits import MAX_FILE_BYTES

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 256
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_COLOUR = re.compile("\x1b\\[[0-9;?]*[A-Za-z]")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
# Byte-order marks are left inside files that were joined; web pages and editors add the others.
_LOOK_ALIKES = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " "}


@dataclass(frozen=True, slots=True)
class Source:
    """Decoded text with Unix line ends, and the name that errors give it."""

    name: str
    text: str

    def error(
        self,
        cause: str,
        line: int | None = None,
        column: int | None = None,
        kind: type[PlanspanError] = PlanspanError,
    ) -> PlanspanError:
        """An error that shows the line at fault."""
        found = re.match(rf"(?:.*+\n){{{line - 1}}}+(.*)", self.text) if line and line > 0 else None
        return kind(cause, self.name, line, found[1] if found else None, column)

    def error_at(
        self, cause: str, offset: int, kind: type[PlanspanError] = PlanspanError
    ) -> PlanspanError:
        """An error that points at `text[offset]`."""
        line = self.text.count("\n", 0, offset) + 1
        return self.error(cause, line, offset - self.text.rfind("\n", 0, offset), kind)


def decode(name: str, content: bytes) -> Source:
    """The text that these bytes hold, in UTF-8, UTF-16, UTF-32 or Windows-1252.

    Raises `NotAPlanError` for a binary file, and `PlanspanError` for damaged text.
    """
    _check_size(name, content)
    encoding = _wide_encoding(content)
    text = _decode_wide(name, content, encoding) if encoding else _decode_narrow(name, content)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for look_alike, plain in _LOOK_ALIKES.items():
            text = text.replace(look_alike, plain)
        text = unicodedata.normalize("NFC", text)
    # A terminal log may be coloured, and DOS ends a file with Ctrl-Z.
    source = Source(name, _COLOUR.sub("", text).removesuffix("\x1a"))
    if control := _CONTROL.search(source.text):
        cause = f"the file is damaged: it holds the control character {ord(control[0]):#04x}"
        raise source.error_at(cause, control.start())
    return source


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, mostly ASCII text in UTF-16 has a zero in every other byte.
    even, odd = content[0:_SAMPLE:2], content[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _decode_wide(name: str, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the {encoding[:6].upper()} text is cut off or damaged ({error.reason})"
        raise PlanspanError(cause, name, line) from None


def _decode_narrow(name: str, content: bytes) -> str:
    text = content.decode("utf-8", "surrogateescape")
    sample = _COLOUR.sub("", text[:_SAMPLE])
    controls, escaped = len(_CONTROL.findall(sample)), len(_ESCAPED_BYTE.findall(sample))
    if text.startswith("%PDF-") or (controls and controls + escaped > len(sample) / 5):
        raise NotAPlanError("this is a binary file, not text; unpack or export it first", name)
    # Bytes that are not UTF-8 are Windows-1252, so a file that mixes the two is read too.
    is_utf8 = text.isascii() or not _ESCAPED_BYTE.search(text)
    return text if is_utf8 else text.translate(_WINDOWS_1252)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for `-`. Reads no further than the limit."""
    name = os.fspath(path)
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise PlanspanError(f"cannot read: {error.strerror}", name) from None
    except ValueError:
        raise PlanspanError("cannot read: not a valid file name", repr(name)) from None
    _check_size(name, content)
    return content


def read_source(path: str | os.PathLike[str]) -> Source:
    return decode(os.fspath(path), read_bytes(path))


def _check_size(name: str, content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise LimitError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", name)
