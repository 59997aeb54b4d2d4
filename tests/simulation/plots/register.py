"""A value that requests set, as their senders can know it when requests overlap or go unanswered."""

import math
from dataclasses import dataclass


@dataclass
class Write:
    """It takes effect at some moment between `sent` and `answered`, or perhaps never unless `is_sure`."""

    value: object
    sent: float
    answered: float = math.inf
    is_sure: bool = False


class Register:
    def __init__(self, value):
        self.writes = [Write(value, -math.inf, -math.inf, is_sure=True)]

    def set(self, value, world, request):
        """Even a 409 leaves it in doubt: it may be the answer to a second try at a write that worked."""
        self.writes.append(write := Write(value, world.now))
        reply = request()
        write.answered, write.is_sure = world.now, reply.status < 300
        return reply

    def possible(self, since, until=math.inf):
        """Each value that it may have had at some moment between the two."""
        settled = max(it.sent for it in self.writes if it.is_sure and it.answered <= since)
        return [
            it.value
            for it in self.writes
            if it.sent <= until and (it.answered > settled or it.sent == settled)
        ]
