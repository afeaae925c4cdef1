"""One row of a table, read by field. Whatever is wrong raises ValueError, naming the column."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from processors.errors import quoted
from processors.values.calendar import SHANGHAI
from streams.readers import cells, codes
from streams.readers.record import ReadOptions
from streams.readers.tables import words
from streams.readers.tables.columns import EXACT, Column, Layout
from streams.readers.text import CUT

T = TypeVar("T")
Fields = dict[str, Any]

_MAY_BE_CUT = ("name", "side", "remark", "purpose")
_SCALES = {"千": 1000, "万": 10**4, "百万": 10**6, "千万": 10**7, "亿": 10**8}
_UNIT = re.compile(r"(.*?) ?(千万|百万|千|万|亿)?(元|股|张|份|手)?", re.DOTALL)
# The comma of "Co., Ltd." is a part of the name.
_SEPARATOR = re.compile(r"[;、|\n]|,(?! ?(?:ltd|limited|inc|llc)\b)", re.IGNORECASE)


class Skipped(Exception):
    """A sound row that books nothing. The message says which rows those are."""


@dataclass
class Habits:
    """How a table is written, which no one row of it shows."""

    signs_quantities: bool = False
    # Some row has a sum of money that came or went, and some such sum is negative.
    gives_cash: bool = False
    signs_cash: bool = False
    of_futures: bool = False
    # What a title such as 单位：万元 says of its sums.
    titled_unit: str = ""


class Row:
    def __init__(self, layout: Layout, row: Sequence[cells.Cell], options: ReadOptions, habits: Habits) -> None:
        self.layout, self.options, self.habits, self._cells = layout, options, habits, row
        # The market of a code that nothing else places.
        self.usual_market = options.market
        self.notices: list[str] = []
        self.in_yuan: tuple[str, ...] = ()
        # What stands for a field of the deal when an id is made for it, since ids must never change.
        self.id_terms: Fields = {}
        self.given: dict[str, str] = {}
        self._numbers: dict[str, Decimal | None] = {}
        for name, column in layout.columns.items():
            if text := self._text(name, column):
                self.given[name] = text
        if self.given.get("date", "0") == "0":  # A statement has no 成交日期 for its transfers.
            spares = (self._text("date", column) for column in layout.spares.get("date", ()))
            if spare := next(filter(None, spares), None):
                self.given["date"] = spare

    def _text(self, name: str, column: Column) -> str:
        text = column.text_in(self._cells)
        if name in _MAY_BE_CUT:
            text = text.removesuffix(CUT)
        elif name in ("instrument", "holder") and text.endswith(".0") and column.unit != EXACT:
            text = text[:-2] if text[:-2].isdecimal() else text  # A data frame has made a number of it.
        own = self.options.columns.values
        return own[name].get(words.folded(text), text) if text and name in own else text

    def check_text(self) -> None:
        for name, text in self.given.items():
            if text.endswith(CUT):
                raise self.wrong(name, f"{quoted(text)} ends in half a character; correct the cell")

    def descriptions(self, name: str = "side") -> list[str]:
        """What the row is said to be: its direction, and then any 业务名称 or the like beside that."""
        spares = (self._text(name, column) for column in self.layout.spares.get(name, ()))
        return [text for text in (self.given.get(name), *spares) if text]

    def holds_number(self, name: str) -> bool:
        """A workbook has stored the cell as a number, and not as text."""
        return name in self.given and isinstance(self._cells[self.layout.columns[name].index], float | int)

    def counted(self) -> Decimal | None:
        """The quantity, in the table's own unit."""
        return self.number("quantity" if "quantity" in self.given else "face")

    def cash(self) -> Decimal | None:
        """The money that came or went, as the row writes it."""
        if self.given.keys() & {"paid_in", "paid_out"} and "net_amount" not in self.given:
            return abs(self.number("paid_in") or Decimal(0)) - abs(self.number("paid_out") or Decimal(0))
        return self.number("net_amount")

    def is_foreign(self) -> bool:
        return words.folded(self.given.get("currency", "cny")) not in words.YUAN

    def wrong(self, name: str, cause: str) -> ValueError:
        column = self.layout.columns.get(name)
        return ValueError(f"{column.header if column else name}: {cause}")

    def missing(self, name: str, advice: str = "") -> ValueError:
        if name in self.layout.columns:
            return self.wrong(name, f"the cell is empty{advice}")
        return ValueError(f"no column gives `{name}`{advice or '; name one with --columns'}")

    def unknown(self, name: str, text: str) -> ValueError:
        advice = f"give its meaning under `values: {name}:` in a --columns file"
        return self.wrong(name, f"unknown value {quoted(text)}; {advice}")

    def get(self, name: str, read: Callable[[str], T]) -> T | None:
        if name not in self.given:
            return None
        try:
            return read(self.given[name])
        except ValueError as error:
            raise self.wrong(name, str(error)) from None
        except ArithmeticError:
            raise self.wrong(name, f"{quoted(self.given[name])} is out of range") from None

    def choice(self, name: str, known: Mapping[str, str]) -> str | None:
        if name not in self.given:
            return None
        meaning = known.get(words.folded(self.given[name]))
        if meaning is None:
            raise self.unknown(name, self.given[name])
        return meaning

    def number(self, name: str) -> Decimal | None:
        """Scaled by a 万 or 亿 in the cell or else the header."""
        if name not in self.given:
            return None
        if name not in self._numbers:
            is_plain = self.given[name].isascii() and not self.layout.columns[name].unit
            self._numbers[name] = self.get(name, cells.number if is_plain else partial(self._scaled, name))
        return self._numbers[name]

    def _scaled(self, name: str, text: str) -> Decimal:
        return cells.number(split_unit(text)[0]) * self.unit(name)[0]

    def unit(self, name: str) -> tuple[int, str]:
        """万元 is (10000, 元)."""
        text, column = self.given[name], self.layout.columns[name]
        _, scale, unit = ("", 0, "") if text.isascii() else split_unit(text)
        _, header_scale, header_unit = split_unit(column.unit.partition("/")[0]) if column.unit else ("", 0, "")
        return scale or header_scale or 1, unit or header_unit

    def fraction(self, name: str) -> tuple[Decimal, bool]:
        """The number, and whether it was marked as per cent and so has been divided."""
        marked = self.given[name].endswith("%") or "%" in self.layout.columns[name].unit
        number = self.get(name, lambda text: cells.number(text.removesuffix("%"))) or Decimal(0)
        return (number / 100 if marked else number), marked

    def interest_rate(self, name: str) -> Decimal:
        """As a fraction. With no %, its size tells: no loan pays 30%."""
        rate, marked = self.fraction(name)
        if marked or rate < Decimal("0.1"):
            return rate
        if rate < Decimal("0.3"):
            raise self.wrong(name, f"{rate} could be per cent or a fraction; write % in the cell or the header")
        return rate / 100

    def prefixed(self, prefix: str) -> dict[str, str]:
        """The cells of columns such as `attributes.industry`, by the rest of their names."""
        return {name.removeprefix(prefix): text for name, text in self.given.items() if name.startswith(prefix)}

    def code(self, name: str) -> str:
        if name not in self.layout.columns and self.layout.kind == "price" and self.options.instrument:
            return self.security(self.options.instrument)
        if name not in self.given:
            raise self.missing(name)
        if self.layout.columns[name].unit == EXACT:
            return self.given[name]
        market = self.given.get("market") or self.given.get("venue")
        if market and words.VENUES.get(words.folded(market)) == "exchange":
            market = None
        return self.get(name, lambda text: self.security(text, market or self._hong_kong(text), own=True)) or ""

    def _hong_kong(self, code: str) -> str | None:
        """A short code is a Stock Connect one if its row has an exchange rate or says so."""
        if not (code.isdecimal() and len(code) <= 5):
            return None
        has_rate = 0 < (self.number("exchange_rate") or 0) < 1 and not self.is_foreign()
        return "HK" if has_rate or re.search("港股|港通", " ".join(self.descriptions())) else None

    def security(self, text: str, market: str | None = None, own: bool = False) -> str:
        """`own` is for the row's own instrument, which its name and account describe."""
        if not (market or self.options.market or self.is_foreign()) and re.fullmatch(r"[1-9]\d{0,3}|19\d{3}", text):
            self.notices.append("short codes with no market are read as six-digit mainland codes; else give --market")
            text = text.zfill(6)
        shown = None
        if own and not market and len(text) == 6:
            shown = codes.market_shown(text, self.given.get("name", ""), self.given.get("holder", ""))
        return codes.security_code(text, market, shown or self.usual_market)

    def fund(self) -> str:
        fund = self.get("fund", codes.fund_code) or self.options.fund
        if fund is None:
            raise self.missing("fund", "; give --fund")
        if self.options.fund and fund != self.options.fund:
            self.notices.append(f"rows of fund {fund} keep their own fund, not {self.options.fund}")
        return fund

    def moment(self, usual: dt.time) -> dt.datetime:
        """`usual` is the time of a row that has only a date."""
        dated, clock = self.get("date", cells.moment), self.get("time", time_or_moment)
        if isinstance(clock, dt.datetime):
            if dated and dated.date() != clock.date():
                raise self.wrong("time", f"{clock} is not on the row's date, {dated.date()}")
            dated, clock = clock, None
        day = dated.date() if dated else self.options.date
        if day is None:
            raise self.missing("date", "; give --date")
        if self.options.date and day != self.options.date:
            self.notices.append(f"rows with a date keep it, though it is not {self.options.date}")
        time = clock or (dated.time() if dated else dt.time.min)
        return dt.datetime.combine(day, usual if time == dt.time.min else time, SHANGHAI)

    def exchange_rate(self) -> Decimal | None:
        """Yuan for one unit of the row's currency, if the row says."""
        if words.folded(self.given.get("currency", "")) in words.YUAN:
            return Decimal(1)
        rate = self.number("exchange_rate")
        if not rate and "currency" in self.given:
            advice = "if the instrument has that `currency`, delete this column instead"
            raise self.wrong("currency", f"{quoted(self.given['currency'])} needs an exchange rate (汇率); {advice}")
        return rate or None

    def yuan_rate(self, code: str) -> Decimal:
        """What to multiply the instrument's prices by. Notes that they are then in yuan, where the row shows it."""
        rate = self.exchange_rate()
        if rate:
            self.in_yuan = (code,)
            if rate != 1:
                self.notices.append("prices are turned into yuan, so their instruments must have no foreign `currency`")
        elif code.endswith(".HK") and not self.in_yuan:
            self.notices.append("Hong Kong prices with no exchange rate (汇率) are read as yuan")
        return rate or Decimal(1)


def split_unit(text: str) -> tuple[str, int, str]:
    parts = _UNIT.fullmatch(text)
    assert parts
    return parts[1], _SCALES.get(parts[2], 0), parts[3] or ""


def time_or_moment(text: str) -> dt.time | dt.datetime:
    if re.fullmatch(r"(199\d|20\d\d)(0[1-9]|1[0-2])\d\d|[3-7]\d{4}\.\d*[1-9]\d*", text):
        return cells.moment(text)
    try:
        return cells.time_of_day(re.sub(r"^(1899-12-3[01]|1900-01-0[01])[ T]", "", text))
    except ValueError:
        if len(text) <= 8 and not re.search("[-/年]", text):
            raise
        return cells.moment(text)


def listed(text: str) -> list[str]:
    return [item.strip() for item in _SEPARATOR.split(text) if item.strip()]


def currency_code(text: str) -> str:
    code = words.CURRENCIES.get(words.folded(text), text.upper())
    if not re.fullmatch("[A-Z]{3}", code):
        raise ValueError(f"{quoted(text)} is not a currency; write its code, such as HKD")
    return code


def tidy(number: Decimal) -> Decimal:
    """One spelling for one number, whatever file it came from: 77.5, never 77.50 or 1E+4."""
    return Decimal(format(round(number, 8).normalize(), "f"))


def named(fields: Fields) -> Fields:
    """Only the fields that have a value."""
    return {
        name: tidy(value) if isinstance(value, Decimal) else value
        for name, value in fields.items()
        if value is not None
    }
