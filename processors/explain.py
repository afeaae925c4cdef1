"""Rows, alerts and fund reports as people read them. docs/events.md lists the fields."""

import hashlib
import heapq
from typing import Any

from processors import handling
from processors.checks import Check, Reading
from processors.episodes import Episode, RowState, Step, days_running
from processors.fund import Fund
from processors.mandate.model import Limit
from processors.mandate.wording import bound_text
from processors.market import NEVER
from processors.money import decimal_text, divide
from processors.staleness import priced_at

CONTRIBUTORS = 5
MISSING_SHOWN = 20
Row = dict[str, Any]


def report(fund: Fund, step: Step, worst: int | None) -> dict[str, Any]:
    fund.sync()
    registers, book = fund.ledger.registers, fund.book
    amounts: dict[str, int | None] = dict.fromkeys(("nav", "prior_nav", "total_assets", "cash", "side_pocket"))
    if book:
        pocket = book.balances["pocket_securities"] + book.balances["pocket_cash"] if book.side_pocket else None
        amounts.update(
            nav=book.nav,
            prior_nav=book.prior_nav,
            total_assets=book.total_assets,
            cash=book.balances["cash"],
            side_pocket=pocket,
        )
    priced = [priced_at(book, holding.listing) for holding in book.holdings.values()] if book else []
    priced = [moment for moment in priced if moment != NEVER]
    return {
        "fund": fund.id,
        "name": registers.name,
        "manager": registers.manager,
        "custodian": registers.custodian,
        "mandate": registers.mandate,
        "date": step.today.isoformat(),
        "as_of": step.ts.isoformat(),
        "calendar_known": step.calendar.knows(step.today),
        "oldest_price_at": min(priced).isoformat() if priced else None,
        "newest_price_at": max(priced).isoformat() if priced else None,
        "reconciliation": found.describe() if (found := fund.ledger.records.reconciliation) else None,
        "incomplete": fund.ledger.records.gap is not None,
        **{name: _text(amount) for name, amount in amounts.items()},
        "limits": [each for check in fund.checks.values() for each in _rows(fund, check, step, worst)],
    }


def row(fund: Fund, check: Check, group: str, reading: Reading | None, state: RowState | None, step: Step) -> Row:
    return brief_row(fund, check, group, reading, state, step) | {"contributors": _contributors(fund, check, group)}


def brief_row(fund: Fund, check: Check, group: str, reading: Reading | None, state: RowState | None, step: Step) -> Row:
    """All but the contributors, which take a pass over the holdings."""
    limit = check.limit
    waiver = check.waived.get(group) or check.waived.get(None)
    status = state.status if state else "exempt" if reading and not reading.in_force else "ok"
    missing = list(reading.missing[:MISSING_SHOWN]) if reading else []
    # One alert, on `book_state`, speaks for all these rows. What is outside still says so.
    if fund.ledger.records.gap and status in ("ok", "warning"):
        status, missing = "unknown", ["a new snapshot"]
    return {
        "limit": limit.id,
        "group": group or None,
        "group_name": _group_name(fund, limit, group),
        "title": limit.title._asdict(),
        "clause": limit.clause,
        "category": limit.category,
        "house": limit.house,
        "status": status,
        **_figures(fund, check, group, reading),
        "missing": missing,
        "note": limit.note._asdict() if limit.note else None,
        "waiver": waiver,
        "days_running": days_running(state, step) if state and state.running_since else None,
        **_life(state.episode if state else None, step),
        "event": state.origin if state and state.status not in ("ok", "exempt") else None,
        **handling.describe(state.handling if state else None),
    }


def alert(
    kind: str,
    fund: Fund,
    check: Check,
    group: str,
    reading: Reading | None,
    state: RowState,
    ended: Episode | None,
    step: Step,
) -> Row:
    """The id counts the fund's own alerts, so it does not depend on which other funds share the worker."""
    fund.alerts_sent += 1
    ts, registers = step.ts.isoformat(), fund.ledger.registers
    identity = "\0".join((fund.id, str(fund.alerts_sent), check.limit.id, group, kind, ts))
    return {
        "id": hashlib.blake2b(identity.encode(), digest_size=12).hexdigest(),
        "ts": ts,
        "date": step.today.isoformat(),
        "kind": kind,
        "fund": fund.id,
        "fund_name": registers.name,
        "manager": registers.manager,
        **row(fund, check, group, reading, state, step),
        "event": state.origin,
        **(_life(ended, step) if kind == "resolved" else {}),
    }


def _rows(fund: Fund, check: Check, step: Step, worst: int | None) -> list[Row]:
    states = fund.states.get(check.limit.id, {})
    readings = {group: reading for group in check.groups() if (reading := check.read(group)) and reading.is_row}
    groups = list(readings)
    if worst is not None and check.grouped:
        calm = [group for group in groups if group not in states or states[group].status in ("ok", "exempt")]
        kept = heapq.nlargest(worst, calm, key=lambda group: (_use(readings[group]) or 0, group))
        groups = [*set(groups).difference(calm), *kept]
    return [row(fund, check, group, readings[group], states.get(group), step) for group in sorted(groups)]


def _figures(fund: Fund, check: Check, group: str, reading: Reading | None) -> Row:
    limit = check.limit
    bounds = reading.lines.bounds if reading and reading.lines else limit.bounds
    counted = reading if limit.forbidden is None else None
    denominator = counted.denominator if counted and limit.is_ratio else None
    room = _room(counted) if counted else None
    unit = _unit(fund, check, group)
    return {
        "numerator": _text(counted.numerator if counted else None),
        "denominator": _text(denominator),
        "unit": unit,
        "value": counted.numerator / denominator if counted and denominator else None,
        "min": float(bounds.floor) if bounds and bounds.floor is not None else None,
        "max": float(bounds.cap) if bounds and bounds.cap is not None else None,
        "bound": bound_text(bounds, limit.is_ratio) if bounds else None,
        "use": _use(counted) if counted else None,
        "room": _text(room if unit == "yuan" else _in_yuan(fund, check, group, room)),
        "room_in_unit": _text(room),
    }


def _use(reading: Reading) -> float | None:
    """1 at the bound and more past it, for floors as for caps."""
    if reading.lines is None or not reading.denominator or reading.denominator < 0:
        return None
    value, bounds = reading.numerator / reading.denominator, reading.lines.bounds
    uses = [value / float(bounds.cap)] if bounds.cap else []
    if bounds.floor:
        floor = float(bounds.floor)
        uses.append(floor / value if value >= floor and value else 2 - value / floor)
    elif bounds.floor is not None and value < 0:
        uses.append(1 - value)
    return max(uses, default=None)


def _room(reading: Reading) -> int | None:
    """How far the numerator may move, with the denominator as it is. Below zero it is the amount to put right."""
    if reading.lines is None:
        return None if reading.missing else -reading.numerator
    if reading.denominator is None:
        return None
    bounds, rooms = reading.lines.bounds, []
    for side, level, strict in ((1, bounds.cap, bounds.strict_cap), (-1, bounds.floor, bounds.strict_floor)):
        if level is not None:
            gap = side * (level.numerator * reading.denominator - reading.numerator * level.denominator)
            rooms.append((gap - strict) // level.denominator)
    return min(rooms)


def _unit(fund: Fund, check: Check, group: str) -> str:
    """The size of a repo, deposit or flow is its amount."""
    cell = check.table.cells.get(group) if check.table else None
    if check.limit.bounds is None and cell and cell.members:
        amounts = fund.sums.placed[min(cell.members)].item.amounts
        if "value" in amounts and "quantity" not in amounts:
            return "yuan"
    return check.limit.amount.unit


def _in_yuan(fund: Fund, check: Check, group: str, quantity: int | None) -> int | None:
    """At the average mark of what the fund has in the group."""
    cell = check.table.cells.get(group) if check.table else None
    value = held = 0
    for key in cell.members if cell else ():
        amounts = fund.sums.placed[key].item.amounts
        worth, size = amounts.get("value", amounts.get("face")), amounts.get("quantity")
        if isinstance(worth, int) and isinstance(size, int):
            value, held = value + abs(worth), held + abs(size)
    return divide(quantity * value, held) if quantity is not None and held else None


def _contributors(fund: Fund, check: Check, group: str) -> list[dict[str, Any]]:
    shares: dict[tuple[str, str | None], int] = {}
    if check.limit.across:
        shares = {(sister, fund.sisters[sister].name): cell.total for sister, cell in check.pooled(group)}
    elif check.table and group in check.table.cells:
        cell = check.table.cells[group]
        for key in cell.members:
            item = fund.sums.placed[key].item
            who = (item.id, item.listing.terms.get("name") if item.listing else None)
            shares[who] = shares.get(who, 0) + fund.sums.share(cell, key)
    for name, sign in check.limit.amount.figures:
        if name == "total_assets" and fund.book:
            # What lifts total assets above NAV is what the fund owes.
            owed = ("borrowing", "payables", "unsettled_purchases", "short_options", "fees")
            shares |= {(account, None): -fund.book.balances[account] for account in owed}
        else:
            shares[name, None] = sign * fund.figure(name).total
    largest = heapq.nsmallest(CONTRIBUTORS, shares, key=lambda who: (-abs(shares[who]), who[0], who[1] or ""))
    return [{"id": who[0], "name": who[1], "amount": decimal_text(shares[who])} for who in largest if shares[who]]


def _life(episode: Episode | None, step: Step) -> Row:
    deadline = episode.deadline(step.calendar) if episode else None
    return {
        "cause": ("active" if episode.pushes else "passive") if episode else None,
        "since": episode.since.isoformat() if episode else None,
        "deadline": deadline.isoformat() if deadline else None,
        "overdue": bool(episode and episode.overdue),
        "provisional": bool(episode and episode.is_provisional(step.calendar)),
        "days_left": step.calendar.trading_days_between(step.today, deadline) if deadline else None,
    }


def _group_name(fund: Fund, limit: Limit, group: str) -> str | None:
    market = fund.ledger.market
    if limit.by in ("issuer", "originator"):
        return market.issuer_terms(group).get("name")
    listing = market.listings.get(group) if limit.by == "instrument" else None
    return listing.terms.get("name") if listing else None


def _text(amount: int | None) -> str | None:
    return None if amount is None else decimal_text(amount)
