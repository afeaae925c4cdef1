"""Market prices and exchange rates."""

from decimal import Decimal

from msgspec import Struct

from processors.events import fields as check
from processors.events.base import Base, Fact
from processors.events.fields import Id


class Quote(Struct, kw_only=True, omit_defaults=True, gc=False):
    instrument: Id
    price: Decimal
    accrued: Decimal | None = None


class Price(Base, tag="price", kw_only=True):
    instrument: Id
    price: Decimal
    accrued: Decimal | None = None

    def validate(self) -> None:
        check.mark(self.price, self.accrued)


class Prices(Fact, tag="prices", kw_only=True):
    quotes: list[Quote]

    def validate(self) -> None:
        if check.all_marks([quote.price for quote in self.quotes], [quote.accrued for quote in self.quotes]):
            return
        for index, quote in enumerate(self.quotes):
            try:
                check.mark(quote.price, quote.accrued)
            except ValueError as error:
                raise ValueError(f"quotes[{index}]: {error}") from None


class Fx(Fact, tag="fx", kw_only=True):
    currency: Id
    rate: Decimal

    def validate(self) -> None:
        self.currency = check.currency(self.currency)
        check.above_zero("rate", self.rate, check.SMALLEST_PRICE)
        if self.currency == check.YUAN and self.rate != 1:
            raise ValueError(f"`rate` is in yuan, so that of {check.YUAN} is 1")


QUOTES = (Price, Prices)
