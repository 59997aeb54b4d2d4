"""Searches every item, object and log line of a world for what would give a person away."""

import gzip
import logging
import re
from contextlib import contextmanager
from io import BytesIO
from zipfile import ZipFile, is_zipfile

from ringback.domain.basics.refs import contact_id_of
from ringback.services.basics.logs import logger


@contextmanager
def logged():
    """Gives a list that fills with every line that is logged."""
    lines, handler, level = [], logging.Handler(), logger.level
    usual = vars(logging.makeLogRecord({})).keys() - {"msg", "exc_info"}
    handler.emit = lambda it: lines.append(
        str({name: v for name, v in vars(it).items() if name not in usual})
    )
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield lines
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def text_of(content):
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    if is_zipfile(BytesIO(content)):
        with ZipFile(BytesIO(content)) as archive:
            content = b"\n".join(map(archive.read, archive.namelist()))
    return content.replace(b"\0", b"").decode(errors="replace")


def giveaways(workspace, number, *words):
    """The number in any spelling, any telling part of its plain hash, and the words."""
    plain_hash = contact_id_of(workspace, number)
    return re.compile("|".join([r"[ ().-]*".join(number[-10:]), plain_hash[1:10], *map(re.escape, words)]))


def remains(world, number, *words, lines=()):
    """The kinds of record, the paths and the log lines that hold them. A do-not-call entry may."""
    telling = giveaways(world.workspace, number, *words)
    rows = (row for row in world.table.rows.values() if row.kind != "do_not_call")
    return {
        *(row.kind for row in rows if telling.search(f"{row.key} {row.lane} {row.body}")),
        *(path for path, it in world.files.objects.items() if telling.search(path + text_of(it))),
        *filter(telling.search, lines),
    }
