import codecs
import io
import tracemalloc

import pytest

from processors.events import MAX_EVENT_BYTES
from streams.readers import read_files
from streams.readers.jsonl import read_jsonl


def read(content):
    return list(read_jsonl(io.BytesIO(content), "day.jsonl"))


def test_marks_line_endings_and_blank_lines_leave_events_and_numbers_alone():
    records = read(codecs.BOM_UTF8 + b"{1}\r\n\r\n \t\n" + codecs.BOM_UTF8 + b"{2}\n{3}")
    assert [(record.line, record.data) for record in records] == [(1, b"{1}"), (4, b"{2}"), (5, b"{3}")]


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
@pytest.mark.parametrize("excess", range(7))
def test_the_size_limit_is_exact_and_the_next_line_survives(excess, ending):
    long, after = read(b"x" * (MAX_EVENT_BYTES + excess) + ending + b"{}")
    assert (long.problem is not None) == (excess > 0)
    assert (after.line, after.data) == (2, b"{}")


def test_an_endless_line_is_never_held_whole(tmp_path):
    path = tmp_path / "one-line.jsonl"
    with path.open("wb") as file:
        file.write(b"{")
        file.truncate(20 * MAX_EVENT_BYTES)
    tracemalloc.start()
    try:
        [record] = read_files([str(path)])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "longer than" in record.problem
    assert peak < 6 * MAX_EVENT_BYTES


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk", "utf-8-sig"])
@pytest.mark.parametrize("ending", ["\n", "\r", "\r\n"])
def test_encodings_give_the_same_events(encoding, ending):
    records = read(f'{{"a": 1}}{ending}{{"a": "万华化学"}}{ending}\x1a'.encode(encoding))
    assert [(record.line, record.data.decode()) for record in records] == [(1, '{"a": 1}'), (2, '{"a": "万华化学"}')]


def test_gbk_is_found_after_much_ascii_and_one_bad_line_does_not_flip_utf8():
    line = '{"a": "万华"}\n'
    assert read((b"{" + b" " * 999 + b"}\n") * 2000 + line.encode("gbk"))[-1].data == line.strip().encode()
    bad, good = read(line.encode("gbk") + line.encode())
    assert (bad.data, good.data) == (line.strip().encode("gbk"), line.strip().encode())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b'[\n {\n "a": "}"\n },\n {"b": {}}\n]', [(2, b'{ "a": "}" }'), (5, b'{"b": {}}')]),
        (b'{"ts"\n[1, 2]', [(1, b'{"ts"'), (2, b"[1, 2]")]),
        (b'[{"a":1},{"b":2}]', [(1, b'{"a":1}'), (1, b'{"b":2}')]),
        (b'{"type": "pri\n{"type": 1}', [(1, b'{"type": "pri'), (2, b'{"type": 1}')]),
    ],
)
def test_arrays_and_laid_out_events_keep_their_lines(content, expected):
    assert [(record.line, record.data) for record in read(content)] == expected
