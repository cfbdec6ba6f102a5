"""Finds a row by the start of its id, as an operator types it."""

from typing import Literal

from collector.model.errors import InputError
from collector.model.text import printable
from collector.store.database import Database

_LISTED_BY = {"alert": "rfdrift alerts", "pattern": "rfdrift alerts patterns"}


def whole_id(db: Database, table: Literal["alert", "pattern"], prefix: str) -> str:
    """Raises InputError unless exactly one id is meant."""
    prefix = printable(prefix.strip())
    sql = f"SELECT id FROM {table} WHERE instr(lower(id), lower(?)) = 1 ORDER BY rowid"
    found = [found_id for (found_id,) in db.query(sql, (prefix,))] if prefix else []
    if prefix in found:
        return prefix
    if not found:
        raise InputError(f"no {table}'s id starts with '{prefix}'; `{_LISTED_BY[table]}` lists them")
    if len(found) > 1:
        some = ", ".join(found[:5])
        raise InputError(f"{len(found)} ids start with '{prefix}', such as {some}; give more of the id")
    return found[0]
