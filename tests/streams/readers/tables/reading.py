"""Writes a table in some form, and reads it as the commands do."""

import csv
import io
import json
from types import SimpleNamespace

import xlsxwriter
import xlwt

from processors.engine import Engine
from processors.events import decode
from streams.config.mandates import load_mandates
from streams.readers import ReadOptions, read_files
from tests.places import SAMPLES

SAMPLE = SAMPLES / "trades.csv"
ROWS = list(csv.reader(io.StringIO(SAMPLE.read_text("gbk"))))
MANDATES = load_mandates()
FUND = {"type": "fund", "ts": "2025-03-03T09:00:00", "fund": "F", "manager": "M", "custodian": "C"}
FUND |= {"mandate": "swsmu-ruixuan", "effective_date": "2020-01-06"}


def read(tmp_path, content, **options):
    path = tmp_path / "table"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    records = list(read_files([str(path)], ReadOptions(**options)))
    return SimpleNamespace(
        events=[json.loads(record.data) for record in records if record.data],
        problems=[f"{record.line}: {record.problem}" for record in records if record.problem],
        notices=[record.notice for record in records if record.notice],
    )


def events_of(tmp_path, content, **options):
    result = read(tmp_path, content, **options)
    assert result.problems == []
    return result.events


def booked(*events, engine=None):
    """An engine that has taken these events, after those that it had or else the registration of the fund F."""
    if engine is None:
        engine, events = Engine(MANDATES), (FUND, *events)
    for event in events:
        engine.apply(decode(json.dumps(event).encode()))
    return engine


def delimited(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def xlsx(*sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return data.getvalue()


def xls(rows):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("成交")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(data)
    return data.getvalue()
