"""Builds the tree of accounts, and works out from its sums which rows count and which only repeat."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from streams.readers.valuation.chart import INVESTED, role_of
from streams.readers.valuation.layout import Account, SheetError
from streams.readers.valuation.naming import is_of_futures, is_over_the_counter, kind_of

MAX_DEPTH = 12
INTEREST = re.compile("应[计收付]利息|利息$")
_GAIN = re.compile("估值增值|估增|增值$|公允价值(变动|$)|浮动盈亏")
_IMPAIRMENT = re.compile("减值|损失准备")
_PREMIUM = re.compile("利息调整|溢折价|折溢价|[溢折]价$")
_ITEMISED = ("cash", "lending", "borrowing", "stocks", "bonds", "abs", "funds")
_MARKET_SUFFIX = re.compile(r"(?<=\w{5})[._\-](SH|SZ|BJ|IB|HK|HG|HS|CFX|CFE|SHF|DCE|CZC|INE|GFE|OF|OTC)(?=\.|$)")
_SEPARATOR = re.compile(r"[._\-]")
_AFTER_A_LEVEL = re.compile(r"(0\d|99)(\d{6}|\d{9}|H\d{5})")
_WHOLE_SECURITY = re.compile(r"\d{6}|H\d{5}|(T[SFL]?|I[FHCM])\d{4}")


def build_tree(accounts: list[Account]) -> tuple[list[Account], list[str]]:
    """The first-level accounts of the balance sheet, and each parent that its children do not add up to."""
    # A code may come twice, as 3003 does among the assets and again among the liabilities.
    by_key: dict[str, list[Account]] = defaultdict(list)
    roots: list[Account] = []
    for key, account in sorted(((_key(each.code), each) for each in accounts), key=lambda pair: len(pair[0])):
        if key[0] not in "123":
            continue
        if len(key) > 200:
            raise SheetError(account.row, "an account code may have 200 characters at most")
        if len(key) > 4 and key[:4] not in by_key:
            roots.append(Account(account.row, key[:4], "", role=role_of(key[:4], "")))
            by_key[key[:4]].append(roots[-1])
        parent_key = next((key[:end] for end in range(len(key) - 1, 3, -1) if _is_parent(key, end, by_key)), "")
        by_key[key].append(account)
        if not parent_key:
            account.role = role_of(key, account.name)
            roots.append(account)
            continue
        alike = by_key[parent_key]
        parent = account.parent = alike[max(0, bisect(alike, account.row, key=lambda each: each.row) - 1)]
        if len(account.lineage) > MAX_DEPTH:
            raise SheetError(account.row, f"accounts may be {MAX_DEPTH} levels deep at most")
        parent.children.append(account)
        account.role = parent.role
        own = _security(key, parent_key, account)
        account.security = own or parent.security
        for above in parent.lineage if own else ():
            above.security = ""  # It was only a long sub-code.
    roots = sorted((root for root in roots if root.role != "equity"), key=lambda root: root.row)
    differences = [f"{root} repeats row {first.row}" for root in roots if (first := by_key[root.code][0]) is not root]
    for root in roots:
        _add_up(root, differences)
    return roots, differences


def stand_by_total(account: Account) -> None:
    """Adds a row for what an account shows beyond its rows, unless the book must have each of them."""
    if any(map(_is_needed, leaves(account))):
        for child in account.children:
            stand_by_total(child)
    elif account.children and account.value is not None and account.value != account.amount:
        rest = Account(account.row, account.code, account.name, parent=account, role=account.role)
        rest.amount = account.value - account.amount
        account.children.append(rest)
    if account.children:
        account.amount = sum((child.amount for child in account.children), Decimal(0))


def _is_needed(leaf: Account) -> bool:
    if leaf.role != "other":
        return leaf.role in _ITEMISED
    return not is_over_the_counter(leaf) and bool(leaf.quantity or kind_of(leaf) or is_of_futures(leaf))


def leaves(account: Account) -> Iterator[Account]:
    if not account.children:
        yield account
    for child in account.children:
        yield from leaves(child)


def is_interest(account: Account) -> bool:
    return any(INTEREST.search(name) for name in (account.name, *account.headings))


def is_adjustment(account: Account) -> bool:
    """It changes a holding's value, and any quantity on it is a repeat."""
    return any(it.is_gain or _IMPAIRMENT.search(it.name) or _PREMIUM.search(it.name) for it in account.lineage[:-1])


def _key(code: str) -> str:
    """Dots between levels, and a space before the market."""
    code = _MARKET_SUFFIX.sub(r" \1", code)
    return code.replace(code[4], ".") if _SEPARATOR.match(code, 4) and "." not in code else code


def _is_parent(key: str, end: int, by_key: dict[str, list[Account]]) -> bool:
    if key[:end] not in by_key:
        return False
    found = by_key[key[:end]][0]
    # One security's code may begin with another's.
    return key[end] == "." if key[4] == "." else not (found.security and found.price)


def _security(key: str, parent_key: str, account: Account) -> str:
    """The code at the end of an account's, as it is written there."""
    rest = key[len(parent_key) :]
    if key[4] == ".":
        parts = reversed(rest.split("."))
        return next((part for part in parts if (len(part) >= 5 or " " in part) and re.search(r"\d", part)), "")
    if len(parent_key) >= 8:
        # The level just above a security may have no row.
        is_deeper = (len(rest) == 8 and account.role in ("stocks", "funds")) or _AFTER_A_LEVEL.fullmatch(rest)
        return rest[2:] if is_deeper else rest if len(rest) >= 5 else ""
    if len(parent_key) > 4 and (_WHOLE_SECURITY.fullmatch(rest) or (len(rest) == 9 and account.quantity)):
        return rest
    return key[8:] if len(key) >= 13 else key[-6:] if account.quantity and account.price and len(rest) >= 6 else ""


def _is_gain(account: Account) -> bool:
    if account.role not in INVESTED:
        return False
    if _GAIN.search(account.name):
        return True
    own = account.code.removesuffix(account.security).rstrip(".")
    new_level = account.parent is not None and len(own) > len(account.parent.code)
    is_numbered_so = new_level and own.endswith("99") and not account.name.startswith("其他")
    return is_numbered_so and not any(leaf.quantity for leaf in leaves(account))


def _add_up(account: Account, differences: list[str]) -> None:
    """Sets `amount`, and drops the children that the parent's own figure leaves out."""
    account.is_gain = _is_gain(account)
    if not account.children:
        stands_at_cost = account.value is None and not (account.security and account.quantity)
        account.amount = (account.cost if stands_at_cost else account.value) or Decimal(0)
        return
    for child in account.children:
        _add_up(child, differences)
    choices = _ways_to_count(account.children)
    adding_up = [kept for kept in choices if sum(child.amount for child in kept) == account.value]
    account.children = (adding_up or choices)[0]
    account.amount = sum((child.amount for child in account.children), Decimal(0))
    stated = sum(child.amount if child.value is None else child.value for child in account.children)
    # A difference is named where it starts, not again at each level above.
    if account.value is not None and not adding_up and stated != account.value:
        differences.append(f"{account} shows {account.value:,f}, but the rows under it give {account.amount:,f}")


def _ways_to_count(children: list[Account]) -> list[list[Account]]:
    """The likeliest first: a gain is a repeat if the holdings beside it already stand at market value."""
    no_gains = [child for child in children if not child.is_gain]
    at_market = any(
        leaf.cost != leaf.amount or (leaf.price and leaf.amount == leaf.quantity * leaf.price)
        for child in no_gains
        for leaf in leaves(child)
        if leaf.quantity
    )
    ways = [no_gains, children] if at_market else [children, no_gains]
    ways.append(no_gains + _gains_shown_once(children, no_gains))
    ways += [[child for child in way if not _IMPAIRMENT.search(child.name)] for way in ways]
    return [way for way in ways if way] or [children]


def _gains_shown_once(children: list[Account], no_gains: list[Account]) -> list[Account]:
    """A swap with no opening value has only its gain row, beside others whose own rows include their gains."""
    included = {leaf.security for child in no_gains for leaf in leaves(child) if leaf.amount != (leaf.cost or 0)}
    return [leaf for child in children if child.is_gain for leaf in leaves(child) if leaf.security not in included]
