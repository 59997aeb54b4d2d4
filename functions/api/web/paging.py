"""Lists: `limit` and `cursor` in, `items` and `next_cursor` out."""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Generic, Self, TypeVar

from pydantic import BaseModel, Field

from ringback.domain.basics.inputs import form
from ringback.domain.basics.refs import sortable_id

from .replies import MAX_REPLY_BYTES, Reply
from .request import Query

T = TypeVar("T", bound=BaseModel)


class Paging(Query):
    limit: int = Field(default=100, ge=1, le=1000)
    cursor: Annotated[str, form(r"^[A-Za-z0-9_.-]{1,150}$", "the next_cursor of the page before")] | None = (
        None
    )


class ShardPaging(Paging):
    """For what is kept by contact id."""

    cursor: Annotated[str, form(r"^[0-9a-f]{20}$", "the next_cursor of the page before")] | None = None


class Page(Reply, Generic[T]):
    items: list[T]
    next_cursor: str | None

    @classmethod
    def of(cls, items: Sequence[T], next_cursor: str | None, cursor_after: Callable[[T], str]) -> Self:
        """Ends the page early rather than let it pass what Lambda can return."""
        size = 0
        for count, item in enumerate(items):
            size += len(item.model_dump_json().encode())
            if count and size > MAX_REPLY_BYTES:
                return cls(items=list(items[:count]), next_cursor=cursor_after(items[count - 1]))
        return cls(items=list(items), next_cursor=next_cursor)

    @classmethod
    def newest_first(cls, items: Iterable[T], paging: Paging, born: Callable[[T], tuple[float, str]]) -> Self:
        """For the few things that are read whole. `born` gives when one was made, and its id."""

        def place(item: T) -> str:
            return sortable_id(*born(item))

        rest = [item for item in items if paging.cursor is None or place(item) < paging.cursor]
        page = sorted(rest, key=place, reverse=True)[: paging.limit]
        return cls.of(page, place(page[-1]) if len(rest) > len(page) else None, place)
