"""Bytes to text, in the encodings that people save: UTF-8, UTF-16 and UTF-32 with or without a mark, and GB18030."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from processors.errors import MandateError
from processors.mandate.document import read_tree
from streams.errors import UserError

PADDING = "\0\x1a"  # what old tools leave at the end of a file
CUT = "\ufffd"
ZIP_MARK = b"PK\x03\x04"
_COMPOUND_MARK = b"\xd0\xcf\x11\xe0"
GB_MARK = "\ufeff".encode("gb18030")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    GB_MARK: "gb18030",
}
_PART_AT_END_OF_CELL = re.compile(rb'([\x81-\xfe]|[\xe4-\xe9][\x80-\xbf])(?= *[\t,;"<\r\n]| +\|)')
_SAMPLE_BYTES = 4096
_DECISIVE = 20  # lines by which one encoding must lead before the count stops
_CHINESE = re.compile("[\u3000-\u9fff\uff00-\uffef]")
_UNLIKELY = re.compile("[\u0100-\u07ff]")  # Short GBK words can be valid UTF-8, and then read as these.


def is_workbook(head: bytes) -> bool:
    """An xlsx or xls file, which is no text in any encoding."""
    return head.startswith((ZIP_MARK, _COMPOUND_MARK))


def evident_encoding(head: bytes) -> str | None:
    """What a file's first bytes settle, by a mark or by where the zero bytes fall."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    sample = head[:_SAMPLE_BYTES].rstrip(PADDING.encode())
    zeros = [sample[start::4].count(0) for start in range(4)]
    if sum(zeros) * 20 <= len(sample):
        return None
    if min(zeros[2:]) >= len(sample) // 4 > 0:
        return "utf-32-le"
    if min(zeros[:2]) >= len(sample) // 4 > 0:
        return "utf-32-be"
    even, odd = sum(zeros[::2]), sum(zeros[1::2])
    return "utf-16-le" if odd > 2 * even else "utf-16-be" if even > 2 * odd else None


def likely_encoding(data: bytes) -> str:
    """UTF-8 or GB18030. A few damaged bytes do not make GBK of UTF-8."""
    as_utf8 = data.decode("utf-8", "replace")
    damage = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if not damage and not _UNLIKELY.search(as_utf8):
        return "utf-8"
    chinese = _CHINESE.subn("", as_utf8)[1]
    if chinese > damage:
        return "utf-8"
    if damage:
        return "gb18030"
    try:
        # Accented letters stand beside Latin ones; misread Chinese does not.
        data.decode("gb2312")
    except UnicodeError:
        return "utf-8"
    return "utf-8" if re.search("[a-z][\u0100-\u07ff]|[\u0100-\u07ff][a-z]", as_utf8) else "gb18030"


def _mark_cut(error: UnicodeError) -> tuple[str, int]:
    """Terminals cut a cell at so many bytes, which can leave a part of a Chinese character at its end."""
    assert isinstance(error, UnicodeDecodeError)
    data, start = error.object, error.start
    if (part := _PART_AT_END_OF_CELL.match(data, start)) and not data[max(0, start - 16) : start].isascii():
        return CUT, part.end()
    raise error


codecs.register_error("fundwatch.cut", _mark_cut)


def decode_text(data: bytes, source: str, cut_cells: bool = False) -> str:
    """Without marks and padding. Line ends stay as they are. With `cut_cells`, a cut character becomes CUT."""
    encoding = evident_encoding(data) or likely_encoding(data)
    try:
        # Not final: padding may end in half a character.
        decoder = codecs.getincrementaldecoder(encoding)("fundwatch.cut" if cut_cells else "strict")
        text = decoder.decode(data)
        if decoder.getstate()[0].strip(PADDING.encode()):
            data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        expected = "UTF-8 or GBK" if encoding == "gb18030" else encoding.upper()
        raise UserError(f"{source}: line {line} is not {expected} text; save the file as UTF-8") from None
    return text.replace("\ufeff", "").rstrip(PADDING)


def read_text(path: Path, max_bytes: int = 2**20) -> str:
    """A small file, with every line end as a line feed."""
    try:
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot read the file: {error.strerror}") from None
    if len(data) > max_bytes:
        raise UserError(f"{path}: larger than {max_bytes:,} bytes")
    return re.sub("\r+\n|\r", "\n", decode_text(data, str(path)))


def read_secret(path: Path, max_bytes: int) -> str:
    """Raises ValueError without the path, since the secret itself may have been given in its place."""
    try:
        return read_text(path, max_bytes)
    except UserError as error:
        raise ValueError(str(error).removeprefix(f"{path}: ").removeprefix("cannot read the file: ")) from None


def read_yaml(path: Path) -> object:
    """Every scalar stays text. No message quotes a value, since these files hold secrets."""
    try:
        tree: object = read_tree(read_text(path), str(path))
    except MandateError as error:
        place, invalid, _ = str(error).partition(": not YAML")
        raise UserError(f"{place}: not valid YAML" if invalid else str(error)) from None
    return _without_places(tree)


def _without_places(node: object) -> object:
    if isinstance(node, dict):
        return {str(key): _without_places(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_without_places(item) for item in node]
    return None if node is None else str(node)


def utf8_lines(blocks: Iterator[bytes], longest: int) -> Iterator[bytes | None]:
    """The lines of a stream in UTF-8, without their ends; None for one that is too long to hold.

    A line that does not fit the file's encoding comes out as invalid UTF-8.
    """
    head = next(blocks, b"")
    encoding = evident_encoding(head)
    blocks = chain([head.removeprefix(GB_MARK)], blocks)
    if encoding and encoding.startswith(("utf-16", "utf-32")):
        texts = codecs.iterdecode(blocks, encoding, "replace")
        blocks = (text.encode().replace("\ufffd".encode(), b"\xff") for text in texts)
    lead = 0 if encoding is None else -_DECISIVE if encoding == "gb18030" else _DECISIVE  # of UTF-8 lines over GBK
    for lines in _whole_lines(blocks, longest):
        for line in lines:
            if abs(lead) >= _DECISIVE:
                break
            if line and not line.isascii():
                lead += 1 if likely_encoding(line) == "utf-8" else -(_from_gbk(line) != b"\xff")
        yield from lines if lead >= 0 else (line and _from_gbk(line) for line in lines)


def _from_gbk(line: bytes) -> bytes:
    try:
        return line.decode("gb18030").encode()
    except UnicodeError:
        return b"\xff"


def _whole_lines(blocks: Iterator[bytes], longest: int) -> Iterator[list[bytes | None]]:
    rest: bytes | None = b""
    after_return = False
    for block in filter(None, blocks):
        text = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        first, *others = (re.sub(b"\r\r?\n|\r", b"\n", text) if b"\r" in text else text).split(b"\n")
        rest = None if rest is None or len(rest) + len(first) > longest else rest + first
        if others:
            yield [rest, *others[:-1]]
            rest = others[-1]
    yield [rest]
