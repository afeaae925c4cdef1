import json

import pytest

from processors.errors import Rejected
from processors.events import decode
from processors.mandate.document import read_document
from streams.config.settings import load_settings
from streams.errors import UserError

PRICE = {"type": "price", "ts": "2025-03-03T09:30:00", "instrument": "A", "price": "1234.5"}


def price(**changes):
    return decode(json.dumps(PRICE | changes).encode())


@pytest.mark.parametrize(
    "change",
    [
        {"price": "１，２３４.５"},
        {"ts": "2025年3月3日 9:30"},
        {"ts": 20250303093000},
        {"type": " PRICE"},
        {"accrued": ""},
    ],
)
def test_spellings_give_the_strict_event(change):
    assert price(**change) == price()


@pytest.mark.parametrize(("field", "value"), [("price", "1.234,5"), ("price", ""), ("ts", "01/02/2024 09:30")])
def test_doubtful_values_are_rejected_by_field(field, value):
    with pytest.raises(Rejected, match=f"^{field}: "):
        price(**{field: value})


def test_full_width_punctuation_is_syntax_except_in_prose():
    document = read_document("a：\r\tb：[甲，乙]\r\tc：{d：1，e：2}\r\tf：注：甲，乙", "m.yaml")
    assert document == {"a": {"b": ["甲", "乙"], "c": {"d": "1", "e": "2"}, "f": "注：甲，乙"}}


def test_settings_are_read_as_typed_and_a_repeated_key_is_refused(tmp_path):
    file = tmp_path / "settings.yaml"
    file.write_text("language：en\r\n", "utf-16")
    assert load_settings(file).language == "en"
    file.write_text("language: en\nlanguage: zh\n")
    with pytest.raises(UserError, match=r":2: .*twice"):
        load_settings(file)
