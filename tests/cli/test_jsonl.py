import codecs
import io
import tracemalloc

import pytest

from processors.events import MAX_EVENT_BYTES
from streams.readers import WHOLE_FILE, read_files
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
        file.truncate(20 * MAX_EVENT_BYTES)
    tracemalloc.start()
    try:
        [record] = read_files([str(path)])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "longer than" in record.problem
    assert peak < 6 * MAX_EVENT_BYTES


def test_utf16_is_refused_once_with_its_cause():
    [record] = read("{}\n{}\n".encode("utf-16"))
    assert (record.line, record.problem) == (WHOLE_FILE, "the file is UTF-16; save it as UTF-8")
