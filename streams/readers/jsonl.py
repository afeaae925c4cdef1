"""Files of JSON events: one a line, laid out over several lines, or in one array, read in constant memory."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from processors.events import MAX_EVENT_BYTES
from streams.readers.record import Record
from streams.readers.text import utf8_lines

_TOO_LONG = f"the line is longer than {MAX_EVENT_BYTES:,} bytes"
_BLOCK_BYTES = 2**18
_EDGES = b" \t\0\x1a"
_ODD_INDENT = re.compile(rb"(?:[ \t]|\xc2\xa0|\xe3\x80\x80|\xef\xbb\xbf)*+")
_ARRAY = re.compile(rb"\[\s*(\{|$|\]$)")
_TOKEN = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[{}]')
_CONTINUES = re.compile(rb'["{}\[\],:\d-]|true|false|null')


def read_jsonl(stream: io.BufferedIOBase, source: str) -> Iterator[Record]:
    """Blank lines are skipped but counted, so that line numbers are the ones an editor shows."""
    # A pipe gives what it has, so that the lines of a slow feed do not wait for a block to fill.
    blocks = iter(partial(stream.read if stream.seekable() else stream.read1, _BLOCK_BYTES), b"")
    layout = _Layout(source)
    for number, line in enumerate(utf8_lines(blocks, MAX_EVENT_BYTES + len(codecs.BOM_UTF8)), 1):
        if line is None or len(line := line.removeprefix(codecs.BOM_UTF8)) > MAX_EVENT_BYTES:
            yield from layout.flush()
            yield Record(source, number, b"", _TOO_LONG)
        elif layout.idle and line[:1] == b"{" and line[-1:] == b"}":
            yield Record(source, number, line)
        else:
            yield from layout.take(number, line)
    yield from layout.finish()


class _Layout:
    """Finds the events in lines that are not one event each. Bad text is passed on, for the decoder to reject."""

    def __init__(self, source: str) -> None:
        self.idle = False  # past the first line, and inside neither an event nor an array
        self._source = source
        self._begun = False
        self._array_line = 0
        self._event = bytearray()
        self._event_line = self._depth = 0

    def take(self, number: int, line: bytes) -> Iterator[Record]:
        indent = _ODD_INDENT.match(line)
        text = line[indent.end() if indent else 0 :].rstrip(_EDGES)
        if not text.strip():
            return
        # A line that was cut short must not take the next event with it.
        starts_event = line == b"{" or (text[:1] == b"{" and b'"type"' in text)
        stands_alone = text[:1] == line[:1] and text[:1] not in b'"}],' and not self._event.startswith(b"{ ")
        if self._depth and (starts_event or stands_alone or not _CONTINUES.match(text)):
            yield from self.flush()
        if not self._begun and _ARRAY.match(text):
            self._array_line, text = number, text[1:]
        self._begun = True
        if self._depth or self._array_line or (text[:1] == b"{" and text[-1:] != b"}"):
            yield from self._scan(number, text)
        else:
            yield Record(self._source, number, text)
        self.idle = not (self._depth or self._array_line)

    def flush(self) -> Iterator[Record]:
        if self._event:
            yield Record(self._source, self._event_line, bytes(self._event).rstrip())
        self._event.clear()
        self._depth = 0

    def finish(self) -> Iterable[Record]:
        unclosed = Record(self._source, self._array_line, b"", "the array is never closed; the file may be cut short")
        return chain(self.flush(), [unclosed] if self._array_line else [])

    def _scan(self, number: int, text: bytes) -> Iterator[Record]:
        start = 0
        for token in _TOKEN.finditer(text):
            if token[0] == b"{":
                if not self._depth:
                    if text[start : token.start()].strip(b", \t"):
                        break
                    start, self._event_line = token.start(), number
                self._depth += 1
            elif token[0] == b"}" and self._depth:
                self._depth -= 1
                if not self._depth:
                    self._event += text[start : token.end()]
                    start = token.end()
                    if not self._array_line and text[start:].strip(b", \t")[:1] not in (b"", b"{"):
                        self._event += text[start:]  # The line is rejected whole.
                        start = len(text)
                    yield from self.flush()
        if self._depth:
            if len(self._event) <= MAX_EVENT_BYTES:  # Past that, the decoder refuses it for its size.
                self._event += text[start:] + b" "
            return
        rest = text[start:].strip(b", \t")
        if self._array_line and rest == b"]":
            self._array_line = 0
        elif rest:
            yield Record(self._source, number, rest)


def as_line(event: bytes) -> bytes:
    """A Kafka message may lay one event out over several lines. In valid JSON those breaks are only spacing."""
    return event.rstrip(b"\r\n").replace(b"\r", b" ").replace(b"\n", b" ") + b"\n"
