"""Stands a position in for each account that cannot be booked as what it is, so that the limits do not pass it by."""

from dataclasses import dataclass, field
from decimal import Decimal

from processors.events.fields import ACCOUNT_PREFIX
from processors.values.kinds import DERIVATIVES
from streams.readers.valuation import naming
from streams.readers.valuation.holdings import ZERO, Json
from streams.readers.valuation.layout import Account


@dataclass
class Unknown:
    """The rows of one contract, or else those of one kind under one account."""

    head: Account
    lines: list[Account] = field(default_factory=list)

    @property
    def id(self) -> str:
        """Never a security's code, whose quotes would value it a second time."""
        return f"{ACCOUNT_PREFIX}{self.head.code}:{self.head.name}"[:200]

    @property
    def amount(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def worth(self) -> Decimal:
        """Only an asset is carried by its position. The rest stays in receivables or payables."""
        return max(self.amount, ZERO) if self.head.code[0] == "1" else ZERO

    @property
    def kind(self) -> str | None:
        """A sheet of totals may say that it holds stocks, and not which."""
        kind = naming.kind_of(self.head)
        return kind if self.worth and kind not in DERIVATIVES else None

    def instrument(self) -> Json:
        return {"id": self.id, "kind": self.kind, "name": self.head.name[:200] or None}

    def position(self) -> Json:
        return {"instrument": self.id, "quantity": Decimal(1), "price": self.worth}

    def notice(self) -> str:
        if self.kind:
            return (
                f"{self.head} has {self.amount:,f} under no security: it counts as one holding of the kind {self.kind},"
                " and limits that need its issuer or terms read `unknown`"
            )
        doubted = "the limits that it could touch read" if self.worth else "`reference_data` reads"
        return f"{self.head} is of no known kind: {self.amount:,f} counts in the totals only, and {doubted} `unknown`"


def gather(lines: list[Account]) -> list[Unknown]:
    found: dict[tuple[str, str], Unknown] = {}
    for line in lines:
        kind = naming.kind_of(line)
        group = next((each for each in reversed(line.lineage[:-1]) if naming.kind_of(each) == kind), line)
        found.setdefault((group.code, line.security), Unknown(line if line.security else group)).lines.append(line)
    return list(found.values())
