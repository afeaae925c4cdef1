"""What funds under each mandate must keep sums of."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from processors.mandate import NO_MANDATE, Limit, Mandate
from processors.mandate import model as m
from processors.sums.classification import Classifier
from processors.sums.items import DIFFERENCE_SOURCE, GAP_SOURCE, UNKNOWN_SOURCE
from processors.values.calendar import Span

# Every fund has this row for what cannot be booked or valued. Its terms only ever bring doubts.
REFERENCE_DATA = Limit(
    id="reference_data",
    title=m.Words("缺少证券基础资料", "Reference data missing"),
    clause="house",
    category="watch",
    amount=m.Amount(
        m.Tally(
            (m.Term(UNKNOWN_SOURCE, m.EVERYTHING, "size", 1), m.Term("holdings", m.EVERYTHING, "unpriced", 1)), "id"
        ),
        (),
        "quantity",
        "",
    ),
    cure=m.Cure(Span(0, "day")),
    house=True,
    note=m.Words("补齐资料前，各项比例均未计入该证券。", "No limit sees this instrument until its data arrives."),
)
BOOK_STATE = Limit(
    id="book_state",
    title=m.Words("账簿不完整", "Book incomplete"),
    clause="house",
    category="watch",
    amount=m.Amount(m.Tally((m.Term(GAP_SOURCE, m.EVERYTHING, "size", 1),)), (), "count", ""),
    cure=m.Cure(Span(0, "day")),
    house=True,
    note=m.Words(
        "有事件丢失，各项比例不可信。请发送最新估值表。",
        "Events were lost, so no ratio can be trusted. Send a new snapshot.",
    ),
)
BOOK_DIFFERENCE = Limit(
    id="book_difference",
    title=m.Words("估值表与账簿不符", "Snapshot differs from the book"),
    clause="house",
    category="watch",
    amount=m.Amount(m.Tally((m.Term(DIFFERENCE_SOURCE, m.EVERYTHING, "value", 1),), "snapshot"), (), "yuan", ""),
    cure=m.Cure(Span(0, "day")),
    warning_only=True,
    house=True,
    note=m.Words(
        "已按估值表更新账簿。请核查是否漏发交易或划款。",
        "The book now follows the snapshot. Look for a missed deal or transfer.",
    ),
)


class Plan(NamedTuple):
    mandate: Mandate
    limits: tuple[Limit, ...]
    classifier: Classifier
    # Any fund may count towards any mandate's limits across its manager, so all keep these.
    pooled: tuple[m.Tally, ...]


def make_plans(mandates: Iterable[Mandate]) -> dict[str, Plan]:
    mandates = [NO_MANDATE, *mandates]
    limits = (limit for mandate in mandates for limit in mandate.limits.values())
    pooled = tuple(dict.fromkeys(limit.amount.tally for limit in limits if limit.across and limit.amount.tally))
    plans = {}
    for mandate in mandates:
        own = (*mandate.limits.values(), REFERENCE_DATA, BOOK_STATE, BOOK_DIFFERENCE)
        classifier = Classifier([*pooled, *(tally for limit in own for tally in _tallies(limit))])
        plans[mandate.id] = Plan(mandate, own, classifier, pooled)
    return plans


def _tallies(part: Limit | m.Amount | m.Condition | None) -> Iterator[m.Tally]:
    parts: Iterable[m.Amount | m.Condition | None] = ()
    if isinstance(part, m.Amount | m.Holds):
        yield from [part.tally] if part.tally else []
    elif isinstance(part, Limit):
        parts = (part.amount, part.over, part.forbidden, part.in_force, part.only_when, *(c.when for c in part.cases))
    elif isinstance(part, m.Threshold):
        parts = (part.amount, part.over)
    elif isinstance(part, m.Combined):
        parts = part.parts
    for inner in parts:
        yield from _tallies(inner)
