"""Reads a resolved mandate document, one with its building blocks already merged in, and names any mistake."""

from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any, Literal, NamedTuple, get_args

from processors.errors import MandateError, quoted
from processors.events import Vehicle
from processors.mandate import document as doc
from processors.mandate import model
from processors.mandate.common import read_cure, read_name, read_words
from processors.mandate.duties import DUTY_KEYS, REASON_KEYS, REASONS, read_duties, read_instruction_tests
from processors.mandate.expressions import Expressions, fact
from processors.mandate.model import Amount, Bounds, Cure, Limit, Mandate
from processors.mandate.vocabulary import GROUP_SIZES
from processors.values.calendar import Span
from processors.values.names import name_key

FORMAT = "1"
MAX_LIMITS = 500
MANDATE_KEYS = (
    "format", "id", "name", "agreement", "fees", "build_up", "cure", "warn", "stale_after", "side_pocket_cure",
    "notice", "default_lists", "sets", "limits", "instructions", "duties", "unchecked",
)  # fmt: skip
BOUND_KEYS = ("min", "max", "above", "below")
LIMIT_KEYS = (
    "title", "clause", "note", "house", "watch", "sum", "less", "over", "by", *BOUND_KEYS, "warn", "warn_at", "cases",
    "forbid", "forbid_when", "in_force", "only_when", "tested", "cure", "build_up", "across", "days_running",
    "escalate_on_day", "severity", "never_pushed_by",
)  # fmt: skip
CASE_KEYS = ("when", "warn_at", *BOUND_KEYS)
LISTS = ("counterparties", "deposit_banks")
RESERVED_LIMITS = ("reference_data", "book_state", "book_difference")
# Warnings that every fund has, unless its mandate has a limit of that name.
BUILT_IN_WARNINGS = ("past_maturity", "suspect_price", "funding_due")


class _Levels(NamedTuple):
    """Where warnings start, as a share of the bound."""

    cap: Fraction = Fraction(9, 10)
    floor: Fraction = Fraction(11, 10)


def parse_mandate(node: Any) -> Mandate:
    mandate = _parse(node)
    if mandate.id == NO_MANDATE.id:
        doc.fail(node["id"], "the id `none` is kept for funds with no mandate")
    return mandate


def check_block(node: dict[str, Any], other_sets: Collection[str]) -> None:
    """Reads each key of a block alone, as its limits may lack what a mandate is to give."""
    _check_format(node)
    read = Expressions(doc.mapping(node.get("sets", {})), other_sets)

    def level(value: Any) -> object:
        return doc.percent(value) if doc.text(value).endswith(("%", "％")) else doc.number(value)

    def case(value: Any) -> None:
        for key, part in doc.mapping(value, CASE_KEYS, needs=("when",)).items():
            (read.condition if key == "when" else level)(part)

    readers: dict[tuple[str, ...], Callable[[Any], object]] = {
        ("title", "note"): read_words,
        ("clause",): doc.text,
        ("house", "watch", "build_up"): doc.flag,
        ("sum", "less"): read.amount,
        ("forbid",): lambda value: read.amount(value, measure="size"),
        ("over",): lambda value: value in tuple(GROUP_SIZES) or read.amount(value),
        ("by",): _grouping,
        (*BOUND_KEYS, "warn_at"): level,
        ("warn",): lambda value: value == "never" or _levels(value, _Levels()),
        ("cases",): lambda value: list(map(case, doc.listed(value))),
        ("forbid_when", "in_force", "only_when"): lambda value: value == "always" or read.condition(value),
        ("tested",): lambda value: doc.choice(value, ("always", "day_end"), "time"),
        ("severity",): lambda value: doc.choice(value, ("breach", "warning"), "severity"),
        ("cure",): read_cure,
        ("across",): _across,
        ("days_running",): _days_running,
        ("escalate_on_day",): doc.count,
        ("never_pushed_by",): read.selector,
    }
    by_key = {key: reader for keys, reader in readers.items() for key in keys}
    for limit in doc.mapping(node.get("limits", {})).values():
        for key, value in doc.mapping(limit, LIMIT_KEYS).items():
            by_key[key](value)
    for duty in doc.mapping(node.get("duties", {})).values():
        doc.mapping(duty, DUTY_KEYS)
    for test in doc.mapping(node.get("instructions", {}), REASONS).values():
        doc.mapping(test, REASON_KEYS)


def _check_format(node: dict[str, Any]) -> None:
    if doc.text(node.get("format", FORMAT)) != FORMAT:
        doc.fail(node["format"], f"unknown format {quoted(node['format'])}; this fundwatch reads format {FORMAT}")


def _parse(node: Any) -> Mandate:
    definition = doc.plain(node)
    doc.mapping(node, MANDATE_KEYS, needs=("id", "name", "limits"))
    _check_format(node)
    if "agreement" in node:
        doc.text(node["agreement"])
    if len(doc.mapping(node["limits"])) > MAX_LIMITS:
        doc.fail(node["limits"], f"a mandate may have {MAX_LIMITS} limits at most")
    reader = _LimitReader(
        Expressions(doc.mapping(node.get("sets", {}))),
        read_cure(node.get("cure", "10 trading days")),
        _levels(node.get("warn", {}), _Levels()),
    )
    lists = doc.mapping(node.get("default_lists", {}), LISTS)
    return Mandate(
        id=read_name(node["id"]),
        name=read_words(node["name"]),
        limits={read_name(key): reader.limit(key, value) for key, value in node["limits"].items()},
        fees=tuple(_fee(key, value) for key, value in doc.mapping(node.get("fees", {})).items()),
        build_up=_optional_span(node, "build_up"),
        stale_after=_optional_span(node, "stale_after", minutes=True),
        side_pocket_cure=_optional_span(node, "side_pocket_cure"),
        notice=_notice(node.get("notice", {})),
        default_lists={name: _default_list(lists.get(name, "everyone")) for name in LISTS},
        unchecked=tuple(map(_unchecked, doc.listed(node.get("unchecked", [])))),
        definition=definition,
        duties=read_duties(node.get("duties", {}), (*node["limits"], *RESERVED_LIMITS, *BUILT_IN_WARNINGS)),
        instruction_tests=read_instruction_tests(node.get("instructions", {})),
    )


class _LimitReader(NamedTuple):
    expressions: Expressions
    cure: Cure
    levels: _Levels

    def limit(self, name: str, node: Any) -> Limit:
        try:
            limit = self._limit(name, node)
            _check_counts(limit, node)
        except MandateError as error:
            # The clash shows in an inherited line, but the line to change is the one that inherits it.
            if doc.file_of(node) and not str(error).startswith(doc.file_of(node) + ":"):
                doc.fail(node, f"limit {quoted(name)} does not fit what it builds on: {error}")
            raise
        return limit

    def _limit(self, name: str, node: Any) -> Limit:
        doc.mapping(node, LIMIT_KEYS, needs=("title",))
        if name in RESERVED_LIMITS:
            doc.fail(name, f"the name {quoted(name)} is kept for fundwatch's own rows")
        if sum(key in node for key in ("sum", "forbid", "forbid_when")) != 1:
            doc.fail(name, f"limit {quoted(name)} needs exactly one of `sum`, `forbid` and `forbid_when`")
        is_rule, house = "sum" not in node, doc.flag(node.get("house", "false"))
        if not house:
            doc.mapping(node, needs=("clause",))
        category: Literal["ratio", "rule", "watch"] = "rule" if is_rule else "ratio"
        if doc.flag(node.get("watch", "false")):
            category = "watch"
        by = _grouping(node["by"]) if "by" in node else None
        conditions = {
            key: self.expressions.condition(node[key], by) if key in node and node[key] != "always" else None
            for key in ("forbid_when", "in_force", "only_when")
        }
        test = self._rule(node, by) if is_rule else self._ratio(node, by)
        return Limit(
            id=str(name),
            title=read_words(node["title"]),
            clause=str(doc.text(node.get("clause", "house"))),
            category=category,
            cure=read_cure(node["cure"]) if "cure" in node else read_cure("none") if is_rule else self.cure,
            forbidden=conditions["forbid_when"],
            in_force=conditions["in_force"],
            only_when=conditions["only_when"],
            at_day_end=doc.choice(node.get("tested", "always"), ("always", "day_end"), "time") == "day_end",
            build_up=doc.flag(node.get("build_up", category == "ratio")),
            days_running=_days_running(node["days_running"]) if "days_running" in node else None,
            escalate_on_day=doc.count(node["escalate_on_day"]) if "escalate_on_day" in node else None,
            warning_only=doc.choice(node.get("severity", "breach"), ("breach", "warning"), "severity") == "warning",
            never_pushed_by=self.expressions.deals(node["never_pushed_by"]) if "never_pushed_by" in node else None,
            house=house,
            note=read_words(node["note"]) if "note" in node else None,
            **test,
        )

    def _rule(self, node: dict[str, Any], by: str | None) -> dict[str, Any]:
        for key in node:
            if key in ("less", "over", "cases", "warn", "warn_at", "across", *BOUND_KEYS):
                doc.fail(key, f"`{key}` goes with `sum`; a rule has no bound")
        if "forbid" in node:
            return {"amount": self.expressions.amount(node["forbid"], by=by, measure="size")}
        if by or node["forbid_when"] == "always":
            doc.fail(node["forbid_when"], "`forbid_when` takes a condition on the whole fund, with no `by`")
        return {"amount": Amount(None, (), "count", "")}

    def _ratio(self, node: dict[str, Any], by: str | None) -> dict[str, Any]:
        # The codes of one issue are one security.
        amount = self.expressions.amount(node["sum"], node.get("less"), "issue" if by == "instrument" else by)
        if ("cash", 1) in amount.figures and ("min" in node or "above" in node):
            # A fund that repays its borrowing each morning is not short of cash until it fails to borrow again.
            amount = amount._replace(figures=(*amount.figures, ("borrowing_to_roll", 1)))
        test: dict[str, Any] = {"amount": amount}
        over = node.get("over")
        if isinstance(over, str) and over in GROUP_SIZES:
            measure = "shares" if "holder" in GROUP_SIZES[over] else "quantity"
            if by not in GROUP_SIZES[over] or amount.unit != measure:
                doc.fail(over, f"`over: {over}` needs `by: {GROUP_SIZES[over][0]}` and `measure: {measure}`")
            test["group_size"] = str(over)
        elif over is not None:
            test["over"] = self.expressions.amount(over)
            if test["over"].unit != amount.unit:
                doc.fail(over, f"cannot divide {amount.unit} by {test['over'].unit}")
        if "across" in node:
            shared = [name for name, groupings in GROUP_SIZES.items() if "holder" not in groupings]
            if test.get("group_size") not in shared:
                doc.fail(node["across"], f"`across` needs `over` to be one of: {', '.join(shared)}")
            test["across"] = _across(node["across"])
        test["bounds"] = self._bounds(node, node)
        test["cases"] = tuple(self._case(case, node) for case in doc.listed(node.get("cases", [])))
        return test

    def _case(self, case: Any, limit: dict[str, Any]) -> model.Case:
        doc.mapping(case, CASE_KEYS, needs=("when",))
        return model.Case(self.expressions.condition(case["when"], limit.get("by")), self._bounds(case, limit))

    def _bounds(self, node: dict[str, Any], limit: dict[str, Any]) -> Bounds:
        def level(*keys: str) -> Fraction | None:
            given = [node[key] for key in keys if key in node]
            if len(given) > 1:
                doc.fail(given[1], f"give `{keys[0]}` or `{keys[1]}`, not both")
            if not given:
                return None
            return doc.percent(given[0]) if "over" in limit else Fraction(doc.number(given[0]))

        floor, cap, warn_at = level("min", "above"), level("max", "below"), level("warn_at")
        if floor is None and cap is None:
            doc.fail(node, "a bound is missing: give `max`, `min`, `below` or `above`")
        if floor is not None and cap is not None and (floor > cap or warn_at is not None):
            doc.fail(node, "the floor is above the cap" if floor > cap else "with two bounds use `warn`, not `warn_at`")
        if floor == cap and ("above" in node or "below" in node):
            doc.fail(node, "nothing lies between the floor and the cap")
        warn_floor = warn_cap = None
        if warn_at is not None:
            if (cap is not None and warn_at > cap) or (floor is not None and warn_at < floor):
                doc.fail(node["warn_at"], "`warn_at` is outside the bound")
            warn_floor, warn_cap = (warn_at, None) if cap is None else (None, warn_at)
        elif limit.get("warn") != "never":
            levels = _levels(limit.get("warn", {}), self.levels)
            warn_floor = floor * levels.floor if floor and floor > 0 else None
            warn_cap = cap * levels.cap if cap and cap > 0 else None
            if floor and cap and warn_floor and warn_cap and warn_floor >= warn_cap:
                # In a narrow band the levels would cross and always warn, so they become shares of the band.
                warn_floor = floor + (cap - floor) * (levels.floor - 1)
                warn_cap = cap - (cap - floor) * (1 - levels.cap)
        return Bounds(floor, cap, "above" in node, "below" in node, warn_floor, warn_cap)


def _check_counts(limit: Limit, node: dict[str, Any]) -> None:
    for key in ("days_running", "escalate_on_day"):
        if limit.warning_only and key in node:
            doc.fail(node[key], f"`{key}` counts towards a breach, which `severity: warning` rules out")
    if (limit.escalate_on_day or 0) > 31:
        doc.fail(node["escalate_on_day"], "`escalate_on_day` counts days in one month, so it is 31 at most")
    if limit.cure.from_rating_date and limit.by not in ("instrument", "issue"):
        doc.fail(node.get("cure", node), "a cure `after_rating_date` needs `by: instrument`")


def _optional_span(node: dict[str, Any], key: str, minutes: bool = False) -> Span | None:
    return None if node.get(key, "none") == "none" else doc.span(node[key], minutes)


def _notice(node: object) -> model.NoticeTerms:
    terms = doc.mapping(node, ("clause", "reply"))
    return model.NoticeTerms(doc.text(terms["clause"]) if "clause" in terms else None, _optional_span(terms, "reply"))


def _grouping(node: object) -> str:
    if fact(node).type in ("span", "instruments"):
        doc.fail(node, f"cannot group by {quoted(node)}")
    return str(node)


def _levels(node: object, inherited: _Levels) -> _Levels:
    given = {key: doc.percent(value) for key, value in doc.mapping(node, _Levels._fields).items()}
    levels = inherited._replace(**given)
    if not 0 < levels.cap <= 1 <= levels.floor:
        doc.fail(node, "`warn` takes a `cap` of up to 100% and a `floor` of 100% or more")
    return levels


def _across(node: object) -> model.Across:
    given = doc.mapping(node, ("vehicles", "index_tracking", "custodian"), needs=("vehicles",))
    doc.filled(given["vehicles"])
    return model.Across(
        frozenset(doc.choice(vehicle, get_args(Vehicle), "vehicle") for vehicle in doc.listed(given["vehicles"])),
        doc.choice(given.get("index_tracking", "counted"), ("counted", "left_out"), "choice") == "counted",
        doc.choice(given.get("custodian", "any"), ("any", "same"), "choice") == "same",
    )


def _days_running(node: object) -> model.DaysRunning:
    given = doc.mapping(node, ("warn", "breach"), needs=("breach",))
    days = model.DaysRunning(doc.count(given.get("warn", "1")), doc.count(given["breach"]))
    if days.warn > days.breach:
        doc.fail(node, "`warn` comes after `breach`")
    return days


def _fee(name: str, node: object) -> model.Fee:
    given = doc.mapping(node, ("rate", "class"), needs=("rate",)) if isinstance(node, dict) else {"rate": node}
    rate = doc.percent(given["rate"])
    if not 0 <= rate <= 1:
        doc.fail(given["rate"], "a fee is from 0% to 100% a year")
    return model.Fee(str(name), rate, str(doc.text(given["class"])) if "class" in given else None)


def _default_list(node: object) -> model.DefaultList:
    if isinstance(node, list):
        return frozenset(name_key(doc.text(name)) for name in node)
    return "everyone" if doc.choice(node, ("everyone", "unknown"), "list") == "everyone" else "unknown"


def _unchecked(node: object) -> model.Unchecked:
    given = doc.mapping(node, model.Unchecked._fields, needs=model.Unchecked._fields)
    return model.Unchecked(str(doc.text(given["clause"])), read_words(given["what"]), read_words(given["why"]))


NO_MANDATE = _parse({"id": "none", "name": {"zh": "无投资限制", "en": "No limits"}, "limits": {}})
