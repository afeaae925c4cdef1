"""Some sheets value a bond on a row with no code, named …(总价), and split its cost among the coded rows below."""

import re
from itertools import takewhile

from streams.readers.valuation.layout import Account, Layout, read_account

_WHOLE_PRICE = re.compile(r"\([总全净]价\)$|[总全]价$")
_MOST_PARTS = 8


def fold_whole_prices(layout: Layout) -> None:
    """Moves the figures of each such row to the first of its parts."""
    uncoded = {note.row: note for note in layout.notes if not note.cells[layout.columns["code"]]}
    for index, account in enumerate(layout.accounts):
        note = uncoded.get(account.row - 1)
        if note is None or not _WHOLE_PRICE.search(note.cells[layout.columns["name"]]):
            continue
        whole = read_account(note.row, account.code, note.cells, layout.columns)
        below = layout.accounts[index : index + _MOST_PARTS]
        parts = [each for each in _of_one_security(below) if not re.search("应[计收]利息", each.name)]
        if not parts:
            continue
        first, *others = parts
        if sum(part.value or 0 for part in parts) != whole.value:
            first.cost, first.value = whole.cost, whole.value
            for part in others:
                part.cost = part.value = None
        for part in others:
            part.quantity = None
        first.name, first.status = _WHOLE_PRICE.sub("", whole.name), whole.status or first.status
        first.quantity, first.price = whole.quantity or first.quantity, whole.price


def _of_one_security(accounts: list[Account]) -> list[Account]:
    def ending(account: Account) -> list[str]:
        return [part[-6:] for part in re.findall(r"\w{5,}", account.code)[-1:]]

    return list(takewhile(lambda each: ending(each) == ending(accounts[0]), accounts))
