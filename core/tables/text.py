"""Turns a file's bytes into text.

Unicode marks itself or validates itself. A legacy code page does neither, so one is accepted only
when its reading is clearly the natural one, and the user is told.
"""

import codecs
import re
from collections.abc import Callable
from itertools import islice

from core.errors import InputError
from core.tables.options import check_encoding, option
from core.tables.source import Source, read_source, source_name

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip archive inside another; unpack it first",
    b"PK\x03\x04": "a zip archive or a workbook, not text",
    b"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook; save it as plain .xlsx or CSV",
    b"%PDF-": "a PDF document, not text",
    b"PAR1\x15": "a Parquet file, not text",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp866", "cp850", "mac_roman"),
]
#: Zero bytes beside a line's end, which a logger has reserved or a crash has left.
_PADDING = re.compile(rb"(?<!\0)\0++(?=[\r\n]|\Z)|(?<=\n)\0++")
#: A one-byte degree sign, which some programs put into a file that is otherwise UTF-8.
_LONE_DEGREE = re.compile(rb"(?<![\x80-\xff])\xb0(?=[CF]\b)")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
# What other code pages look like when read as Windows-1252.
_GARBLED = re.compile(
    r"""
    [À-ÿ]{4} | ^[^A-Za-z]{2,}$                         # no plain letters
    | [a-z][À-ÖØ-ÞŠŒŽŸ] | [A-Z][À-ÖØ-ÞŠŒŽŸ][a-z]       # a capital inside a word
    | [ìý][a-z] | [øè][a-z]*[áíý] | [áí][a-z]*[øè]     # Czech or Turkish
    | [ƒ†‡‰¤¦¨¬¯ÐÞðþ\u02c6\u02dc\xb8]                  # characters that hardly occur
    | [ÂÃ][\x80-¿]                                     # UTF-8
    | [A-Za-zÀ-ÿ][£¥§©±³¹¼½¾¿¡¶„”•\u201a\u2039\u203a][A-Za-zÀ-ÿ]  # a sign among letters
    | [£¥¼½¾³¹][a-zß-ÿ] | [a-z]{2}[¹¿¼¾±¥]
    """,
    re.VERBOSE,
)


def read_text(
    source: Source, encoding: str | None = None, tell: Callable[[str], object] = lambda note: None
) -> str:
    r"""The text of a file in any common encoding, with every line ended by ``"\n"``.

    If the encoding had to be guessed, `tell` is given a note for the user.

    >>> read_text("85 °C\r\n".encode("utf-16"))
    '85 °C\n'
    """
    name = source_name(source)
    text, notes = decode(read_source(source, name), name, encoding)
    for note in notes:
        tell(note)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(content: bytes | str, name: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note for the user if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    if isinstance(content, str):
        text = content
    else:
        if encoding is not None:
            check_encoding(encoding)
        for signature, what in _OTHER_FORMATS.items():
            if content.startswith(signature):
                raise InputError(f"{name}: this is {what}")
        known = _marked(content) or encoding or _unmarked_utf16(content)
        if b"\0" in content and "a\n".encode(known or "utf-8").endswith(b"a\n"):
            content, notes = _without_padding(content, name)
        if known == "utf-8" or (not known and b"\xb0" in content and _mostly_utf8(content)):
            content = _LONE_DEGREE.sub("°".encode(), content)
        try:
            text = content.decode(known or "utf-8")
        except UnicodeError as error:
            if known or b"\0" in content or _mostly_utf8(content):
                raise _undecodable(content, name, known or "utf-8", error) from None
            text, guessed = _decode_legacy(content, name)
            notes += guessed
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name}, line {line}: there is a zero byte, which is not text. Remove it, or set "
            f"{option('encoding')}"
        )
    try:
        text.encode()
    except UnicodeEncodeError as error:  # As from a file opened with errors="surrogateescape".
        line = text.count("\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: {text[error.start]!a} is not a character. Save the file as UTF-8"
        ) from None
    return text.lstrip("\ufeff").removesuffix("\x1a"), notes


def _without_padding(content: bytes, name: str) -> tuple[bytes, tuple[str, ...]]:
    rest = _PADDING.sub(b"", content)
    return rest, (f"{name}: passed over {len(content) - len(rest):,} zero bytes of padding.",)


def _marked(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and delimiters leave a zero in every other byte."""
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), len(content[:4096]) // 16):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _mostly_utf8(content: bytes) -> bool:
    text = content[: 2**20].decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= max(2 * broken, 1)


def _undecodable(content: bytes, name: str, encoding: str, error: UnicodeError) -> InputError:
    line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return InputError(
        f"{name}, line {line}: this is not {encoding} text. Save the file as UTF-8, or set "
        f"{option('encoding')}"
    )


def _decode_legacy(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    lines = re.finditer(rb"[\x80-\xff][^\r\n]{0,200}", content)
    spans = [(max(0, found.start() - 20), found.end()) for found in islice(lines, 2000)]
    words = list(
        dict.fromkeys(word for span in spans for word in _FOREIGN_WORD.findall(content, *span))
    )
    western = [word.decode("cp1252", "replace") for word in words]
    odd = [at for at, word in enumerate(western) if "\ufffd" in word or _GARBLED.search(word)]
    example = words[odd[0]] if odd else max(words, key=len)
    candidates = _likely_code_pages(words) if odd else ["cp1252"]
    if len(candidates) != 1:
        line = content.count(b"\n", 0, content.find(example)) + 1
        readings: dict[str, str] = {}
        for page in candidates or _CODE_PAGES:
            readings.setdefault(example.decode(page, "replace"), page)
        choices = [f'{page} reads "{word}"' for word, page in readings.items() if word.isalpha()]
        raise InputError(
            f"{name}, line {line}: the file is not UTF-8 and its code page is unclear. Save it as "
            f"UTF-8, or set {option('encoding')}: {', '.join(choices[:6]) or 'cp1252, say'}"
        )
    (page,) = candidates
    try:
        text = content.decode(page)
    except UnicodeError as error:
        raise _undecodable(content, name, page, error) from None
    note = (
        f'{name} is not UTF-8 and was read as {page}. If "{example.decode(page, "replace")}" '
        f"looks wrong, set {option('encoding')}."
    )
    return text, (note,)


def _likely_code_pages(words: list[bytes]) -> list[str]:
    """One code page if the words clearly form a language in it alone, else none."""
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    if sum(byte > 127 for byte in sample) < 60:
        return []
    matches = sorted(
        from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.05),
        key=lambda match: -match.coherence,
    )
    scores = [match.coherence for match in matches] + [0.0, 0.0]
    return [matches[0].encoding] if scores[0] >= max(0.5, scores[1] + 0.2) else []
