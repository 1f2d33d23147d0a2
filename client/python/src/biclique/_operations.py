"""Columns that say whether a row inserts or deletes its edge, by the command's rules."""

import re
from collections.abc import Hashable

from biclique._cells import doubt
from biclique._columns import Field
from biclique._tables import Table
from biclique._values import is_missing
from biclique._words import letters, words
from biclique.errors import InvalidArgumentError

_ABSENT = words("absent") | {""}
_INSERTS, _DELETES = words("insert_words", "update_words"), words("delete_words")


def _vocabulary(field: Field, chosen: bool) -> tuple[frozenset[str], frozenset[str]] | None:
    """The words for an insert and for a delete, if the column may hold operations."""
    name, sample = letters(field.name), [_text(value) for value in field.values]
    if name not in words("operation_columns", "flag_columns"):
        name = letters(str(field.name).rpartition(".")[2]) if _may_nest(str(field.name)) else name
    if name in words("flag_columns") or (chosen and any(isinstance(v, bool) for v in field.values)):
        return (words("no"), words("yes")) if chosen or field.binary or not field.numeric else None
    if str(field.name).endswith("$operation"):
        return words("insert_numbers"), words("delete_numbers")
    if name == "sign" and not chosen and {"1", "+1", "-1"} & set(sample):
        return None  # The signs of a signed network are weights.
    capitals = {"I"} <= set(sample) <= {"I", "U", "D"}
    if chosen or capitals or name in words("operation_columns", "code_columns"):
        return _INSERTS | words("insert_codes", "update_codes"), _DELETES | words("delete_codes")
    known = sum(word.lower() in _INSERTS or word.lower() in _DELETES for word in sample)
    suggested = name in words("word_columns") or 0 < 3 * len(sample) <= 4 * known
    return (_INSERTS, _DELETES) if suggested else None


def _may_nest(path: str) -> bool:
    """Of a column from nested records, as pandas.json_normalize names it."""
    outer, _, own = path.rpartition(".")
    return letters(own) in words("operation_columns") or letters(outer) in words("wrappers")


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if is_missing(value) or str(value) in _ABSENT else str(value)


def _are_only_inserts(field: Field) -> bool:
    """Whether the sample has only I and U, under a name that does not suggest operations."""
    named = letters(field.name) in words("operation_columns", "code_columns")
    return not named and {"I"} <= set(map(_text, field.values)) <= {"I", "U"}


def _mentions(phrase: object, verbs: frozenset[str]) -> bool:
    """Whether a phrase such as "Remove user" or "MemberDeleted" has one of the verbs."""
    return isinstance(phrase, str) and not verbs.isdisjoint(
        word.lower() for word in re.findall(r"[A-Z]+[a-z]*|[a-z]+", phrase)
    )


def _doubt_phrases(table: Table, field: Field) -> bool:
    verbs = _DELETES | words("delete_hints")
    values = dict.fromkeys(map(str, table.read(field.position, None)))
    phrase = next((value for value in values if _mentions(value, verbs)), None)
    if phrase is not None:
        doubt(
            f"read {phrase[:40]!r} in {field.name!r} as an insert; if it is a delete, pass a "
            "column that is true for deletes as op_column="
        )
    return phrase is not None


def deletes_in(table: Table, field: Field, op_column: Hashable | None) -> list[bool] | None:
    """For each row, whether this column calls it a delete. None if it is ordinary data."""
    chosen = op_column is not None
    if op_column is False or (chosen and op_column != field.name):
        return None
    if letters(field.name).endswith(tuple(words("stamp_columns"))):
        stamps = map(_text, table.read(field.position, None))
        return [text not in ("", "0", "False") and not text.startswith("0000-") for text in stamps]
    if (vocabulary := _vocabulary(field, chosen)) is None:
        verbs = sum(_mentions(value, _INSERTS | _DELETES) for value in field.values)
        if verbs and (len(field.values) <= 2 * verbs or len(set(map(str, field.values))) <= 8):
            _doubt_phrases(table, field)
        return None
    inserts, deletes = vocabulary
    said = [_text(value).lower() for value in table.read(field.position, None)]
    distinct = set(said) - {""}
    remedy = "pass it as op_column=, or op_column=False if it is plain data"
    if not chosen and _are_only_inserts(field):
        if "d" in distinct <= {"i", "u", "d"}:
            raise InvalidArgumentError(
                f"the column {field.name!r} has its first D after many rows of I; {remedy}"
            )
        return None
    unknown = distinct - inserts - deletes
    if unknown and (chosen or distinct & deletes):
        raise InvalidArgumentError(
            f"the column {field.name!r} has {min(unknown)!r}, which is no known operation; pass a "
            "column that is true for deletes as op_column=, or op_column=False if it is plain data"
        )
    if (
        unknown
        and not _doubt_phrases(table, field)
        and letters(field.name) in words("operation_columns")
    ):
        doubt(
            f"read every row as an insert, since {field.name!r} has the unknown operation "
            f"{min(unknown)!r}; pass a column that is true for deletes as op_column="
        )
    return None if unknown else [word in deletes for word in said]
