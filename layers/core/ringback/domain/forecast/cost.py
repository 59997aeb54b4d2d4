"""What the dials still to come would cost, at the assumed prices."""

from typing import Self

from pydantic import Field

from ringback.domain.basics.records import Part
from ringback.domain.forecast.assumptions import Assumptions


class CostItem(Part):
    item: str = Field(description="call_minutes, dials, aws, emails, or with a follow_up_text, texts.")
    quantity: int
    unit_price: float
    amount: float


class Cost(Part):
    currency: str
    total: float
    items: list[CostItem]

    @classmethod
    def of(
        cls, prices: Assumptions, *, dials: float, minutes: float, emails: float, texts: float | None
    ) -> Self:
        items = [
            CostItem(
                item=item, quantity=round(n), unit_price=round(price, 9), amount=round(round(n) * price, 4)
            )
            for item, n, price in (
                ("call_minutes", minutes, prices.price_per_minute),
                ("dials", dials, prices.price_per_dial),
                ("aws", dials, prices.aws_price_per_1000_dials / 1000),
                ("emails", emails, prices.price_per_1000_emails / 1000),
                ("texts", texts, prices.price_per_text),
            )
            if n is not None
        ]
        return cls(currency=prices.currency, total=round(sum(item.amount for item in items), 2), items=items)
