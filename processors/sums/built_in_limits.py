"""The rows that every fund has, whatever its mandate: they say when its figures cannot be trusted."""

from processors.mandate import Limit
from processors.mandate import model as m
from processors.sums.items.item import DIFFERENCE_SOURCE, GAP_SOURCE, UNKNOWN_SOURCE
from processors.values.calendar import Span

# For what cannot be booked or valued. Its terms only ever bring doubts.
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

BUILT_IN = (REFERENCE_DATA, BOOK_STATE, BOOK_DIFFERENCE)
