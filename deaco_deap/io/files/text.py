"""The one place where a file's bytes become text."""

import codecs
import gzip
import os
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError

MOST_BYTES = 2**30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{n}" for n in range(1250, 1258)), "cp874", "cp932", "gbk", "cp949", "cp950"]
_INTEGER = re.compile(r"[+-]?[0-9]{1,15}")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-z][£¥³¹¼¾¿][a-z]|\b[£¥][a-zó]{2}|�")


@dataclass(frozen=True)
class Text:
    """A file's text, with ``\\n`` line ends."""

    path: Path
    content: str
    guessed: str | None = None  # the code page, if the file did not say
    unit: str = "line"  # what the user counts in it: lines, a sheet's rows, or a list's items

    def error(self, line: int | None, cause: object) -> InputError:
        return InputError(f"{self.path}{f', {self.unit} {line}' if line else ''}: {cause}")

    def lines(self, comment: str = "#") -> list[tuple[int, list[str]]]:
        """The number and the words of each line that is neither blank nor a comment."""
        numbered = enumerate(map(str.split, self.content.split("\n")), 1)
        return [(n, words) for n, words in numbered if words and not words[0].startswith(comment)]

    def integers(self, line: int, words: list[str]) -> list[int]:
        for word in words:
            if not _INTEGER.fullmatch(word):
                raise self.error(line, f"{word[:40]!r} is not a whole number")
        return list(map(int, words))


def read_bytes(path: Path) -> bytes:
    """A file's bytes, unpacked if it is gzipped."""
    too_large = InputError(f"{path}: larger than the limit of {MOST_BYTES >> 30} GiB")
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > MOST_BYTES:
                raise too_large
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            source = gzip.GzipFile(fileobj=file) if packed else file
            parts = []
            while part := source.read(2**24):
                parts.append(part)
                if len(parts) * 2**24 > MOST_BYTES:
                    raise too_large
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: a damaged or truncated gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return b"".join(parts)


def decode(path: Path, data: bytes, encoding: str | None = None) -> Text:
    """Decode by ``encoding``, a byte-order mark, UTF-8, or else the likeliest Windows code page."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: a workbook or zip archive, where text is expected")
    guessed = None
    encoding = encoding or _declared(data)
    try:
        content = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{path}: not valid {encoding} text ({error})") from None
        guessed = _code_page(data)
        content = data.decode(guessed, "replace")
    content = content.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\r" in content:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not content.isascii():
        content = content.replace("\u2212", "-").replace("\u200b", "").replace("\ufeff", "")
    text = Text(path, content, guessed)
    if "\x00" in content:
        raise text.error(content.count("\n", 0, content.index("\x00")) + 1, "binary data, not text")
    if not content or content.isspace():
        raise text.error(None, "the file is empty")
    return text


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: digits and separators have a zero byte on one side.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    lenient = data[: 2**20].decode("utf-8", "replace")
    stray = lenient.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", lenient)) - stray > 3 * stray:
        return "utf-8"  # but for a stray byte
    # Detectors often mistake a few Western accents for another page, so that reading goes first.
    if not _NOT_WESTERN.search(data[: 2**20].decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", data[: 2**20])
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
