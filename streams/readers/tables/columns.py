"""What kind of table a header begins, which column holds which field, and the user's map of unusual headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
import yaml

from processors.errors import quoted
from streams.errors import UserError
from streams.readers import cells
from streams.readers.record import ColumnMap
from streams.readers.tables import words
from streams.readers.tables.words import folded
from streams.readers.text import read_text

IGNORE = "ignore"
# In brackets after a header, it says that the column's codes are ids as they stand.
EXACT = "exact"
_MAX_MAP_BYTES = 65536
_HEADERS = {
    "trade": words.TRADE,
    "price": words.PRICE,
    "instrument": words.INSTRUMENT,
    "issuer": words.ISSUER,
    "fund": words.FUND,
    "corporate action": words.ACTION,
    "exchange rate": words.FX,
}
_OWN_NAME = re.compile(r"((issuer\.)?attributes|ratings)\..+")
_BRACKETED = re.compile(r"(.+?) ?[(\[](.*)[)\]]")
_PRICES = {"price", "clean_price", "full_price"}
# Facts that a table of another kind may give, only to describe its instruments.
_DESCRIPTIONS = {"kind", "venue", "currency", "coupon_rate"}


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    unit: str  # what the header has in brackets


@dataclass
class Layout:
    kind: str
    width: int
    columns: dict[str, Column] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    doubled: list[str] = field(default_factory=list)
    # Another kind that the header fits as well.
    rival: str | None = None


def layout_of(row: Sequence[cells.Cell], own: ColumnMap) -> Layout | None:
    """None if the row is no header."""
    headers = [cells.text(cell) for cell in row]
    trade, price, instrument, issuer, fund, action, fx = (_match(kind, headers, own) for kind in _HEADERS)
    usual = _usual_kind(trade, price, instrument, issuer, fund)
    if action.columns.keys() >= {"instrument", "ex_date"}:
        if usual is None or (usual is instrument and _facts_in(instrument) <= _DESCRIPTIONS):
            return action
        if not action.columns.keys().isdisjoint(words.ACTION_AMOUNTS.values()):
            action.rival = usual.kind
            return action
    if usual is None and fx.columns.keys() >= {"currency", "rate"}:
        # Beside other columns, a bare `rate` may be one of interest.
        is_vague = fx.unread and folded(fx.columns["rate"].header) == "rate"
        return None if is_vague or trade.columns.keys() & {"instrument", "quantity", "amount", "side"} else fx
    return usual


def _facts_in(instrument: Layout) -> set[str]:
    return instrument.columns.keys() - {"id", "name", "market"}


def _usual_kind(trade: Layout, price: Layout, instrument: Layout, issuer: Layout, fund: Layout) -> Layout | None:
    dealt, quoted_fields, facts = trade.columns.keys(), price.columns.keys(), _facts_in(instrument)
    if "side" in dealt and dealt & {"instrument", "quantity", "amount"} and len(dealt) > 2:
        return trade
    if "instrument" in dealt and dealt & {"quantity", "face"} and dealt & _PRICES and dealt & {"fund", "id", "price"}:
        return trade
    if "fund" in fund.columns and fund.columns.keys() - {"fund", "name"}:
        return fund
    if "instrument" in quoted_fields and quoted_fields & _PRICES and ("date" in dealt or facts <= _DESCRIPTIONS):
        return price
    issuer_only = all(name in words.ISSUER.values() for name in facts)
    if "id" in instrument.columns and facts and not issuer_only:
        return instrument
    if "id" in issuer.columns and len(issuer.columns) > 1 and "instrument" not in dealt:
        return issuer
    return instrument if "id" in instrument.columns and len(instrument.columns) > 1 else None


def _match(kind: str, headers: list[str], own: ColumnMap) -> Layout:
    known = _HEADERS[kind]
    layout = Layout(kind, len(headers))
    ranks: dict[str, int] = {}
    for index, header in enumerate(headers):
        mapped = own.columns.get(folded(header))
        if not header or mapped == IGNORE:
            continue
        word, unit = _without_unit(mapped or header)
        name = known.get(word)
        if kind in ("instrument", "issuer") and _OWN_NAME.fullmatch(mapped or header):
            name = mapped or header
        if name is None:
            layout.unread.append(header)
            continue
        rank = -1 if mapped or word not in known else list(known).index(word)
        if name in ranks:
            if rank == ranks[name]:
                layout.doubled.append(header)
            if rank >= ranks[name]:
                layout.unread.append(header)
                continue
            layout.unread.append(layout.columns[name].header)
        ranks[name] = rank
        unit = unit or _without_unit(header)[1] or ("手" if word.endswith(("手数", "lots")) else "")
        layout.columns[name] = Column(index, header, unit)
    return layout


def _without_unit(header: str) -> tuple[str, str]:
    parts = _BRACKETED.fullmatch(header)
    if not parts:
        return folded(header), ""
    if re.search("(10 ?|十)股", parts[2]) and "每" not in parts[1] and f"每10股{parts[1]}" in words.ACTION:
        return f"每10股{parts[1]}", ""
    if parts[2] in ("净价", "全价") and "价" in parts[1]:
        return parts[2], ""
    return folded(parts[1]), parts[2].strip().lower().removeprefix("单位:")


def load_column_map(path: Path) -> ColumnMap:
    try:
        document = yaml.load(read_text(path, _MAX_MAP_BYTES), yaml.BaseLoader)  # Every value stays text.
        if isinstance(document, dict) and not document.keys() & {"columns", "values"}:
            document = {"columns": document}
        given = msgspec.convert(document, ColumnMap)
    except (yaml.YAMLError, msgspec.ValidationError, RecursionError) as error:
        cause = " ".join(str(error).split())
        raise UserError(f"{path}: a column map has lines such as `成交股份: quantity`: {cause}") from None
    columns = {folded(header): cells.text(target) for header, target in given.columns.items()}
    for target in columns.values():
        is_field = any(_without_unit(target)[0] in known for known in _HEADERS.values())
        if not (is_field or target == IGNORE or _OWN_NAME.fullmatch(target)):
            raise UserError(f"{path}: {quoted(target)} is not a field, `attributes.NAME`, `ratings.AGENCY` or `ignore`")
    for name in given.values:
        if not any(name in known.values() for known in _HEADERS.values()):
            raise UserError(f"{path}: values: {quoted(name)} is not a field")
    values = {name: {folded(word): usual for word, usual in pairs.items()} for name, pairs in given.values.items()}
    return ColumnMap(columns, values)
