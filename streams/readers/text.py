"""Bytes to text, in the encodings that people save: UTF-8, UTF-16 and UTF-32 with or without a mark, and GB18030."""

import codecs
import re
from pathlib import Path

from streams.errors import UserError

PADDING = "\0\x1a"  # what old tools leave at the end of a file
GB_MARK = "\ufeff".encode("gb18030")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    GB_MARK: "gb18030",
}
_SAMPLE_BYTES = 4096
_CHINESE = re.compile("[\u3000-\u9fff\uff00-\uffef]")
_UNLIKELY = re.compile("[\u0100-\u07ff]")  # Short GBK words can be valid UTF-8, and then read as these.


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


def decode_text(data: bytes, source: str) -> str:
    """Without marks and padding. Line ends stay as they are."""
    encoding = evident_encoding(data) or likely_encoding(data)
    try:
        # Not final: padding may end in half a character.
        decoder = codecs.getincrementaldecoder(encoding)()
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
