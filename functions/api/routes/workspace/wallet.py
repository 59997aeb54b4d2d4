"""The workspace's prepaid funds, in minor units."""

from typing import Self

from pydantic import Field

from ringback.domain.basics.inputs import Input
from ringback.domain.checks.wallet import Wallet
from ringback.services.checks import manage_wallet

from ...web.replies import Reply
from ...web.request import Request
from ...web.routing import Router

router = Router("/api/v1/wallet", "Wallet")

# Exact in every JSON reader.
_MOST = 10**15


class Funds(Input):
    balance: int = Field(ge=0, le=_MOST)
    price_per_attempt: int = Field(ge=0, le=_MOST)


class TopUp(Input):
    amount: int = Field(ge=1, le=_MOST)


class WalletReply(Reply):
    balance: int = Field(description="What is neither spent nor held.")
    held: int = Field(description="Set aside for the dials of these few seconds.")
    price_per_attempt: int

    @classmethod
    def of(cls, wallet: Wallet) -> Self:
        return cls(balance=wallet.balance, held=wallet.held, price_per_attempt=wallet.price_per_attempt)


@router.put(name="set_wallet")
def set_funds(request: Request, body: Funds) -> WalletReply:
    """Set the funds and the price of an attempt

    This makes the wallet if there is none. Campaigns pause when it cannot pay for another attempt.
    """
    return WalletReply.of(
        manage_wallet.set_funds(request.rt, request.workspace, body.balance, body.price_per_attempt)
    )


@router.get(name="read_wallet")
def read(request: Request) -> WalletReply:
    """Read the wallet

    Amounts are whole numbers, in a unit of your choice such as cents.
    """
    return WalletReply.of(manage_wallet.find_wallet(request.rt, request.workspace))


@router.post("/top-up", name="top_up_wallet")
def top_up(request: Request, body: TopUp) -> WalletReply:
    """Add funds

    A campaign that paused for want of them still has to be resumed.
    """
    repeatable_as = request.headers.get("idempotency-key")
    return WalletReply.of(manage_wallet.top_up(request.rt, request.workspace, body.amount, repeatable_as))


@router.delete(name="delete_wallet")
def delete(request: Request) -> None:
    """Remove the wallet, so that dials need no funds

    A campaign that paused for lack of funds must still be resumed.
    """
    request.rt.store.erase([manage_wallet.find_wallet(request.rt, request.workspace).key])
