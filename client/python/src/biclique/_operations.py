"""Columns that say whether a row inserts or deletes its edge, by the command's rules."""

from collections.abc import Hashable

from biclique._columns import Field
from biclique._tables import Table
from biclique._values import is_missing
from biclique._words import letters, words
from biclique.errors import InvalidArgumentError

_CODE_NAMES = words(
    "action cdcop cdcoperation change changetype dml metadataaction mzdiff op opcode operation "
    "operationtype optype rowkind"
)
_WORD_NAMES = words("actiontype cmd command event eventname eventtype kind state status type verb")
_FLAG_NAMES = words(
    "deleted deleteflag deletedflag fivetrandeleted isdelete isdeleted isremoved removed tombstone"
)
_INSERTS = words(
    "add added create created grant granted ins insert inserted put read snapshot upsert +i +u "
    "update_postimage modified modify update updated"
)
_DELETES = words("del delete deleted remove removed revoke revoked -d -u update_preimage")
_TRUE, _FALSE = words("true t yes y 1 1.0"), words("false f no n 0 0.0")


def _vocabulary(field: Field, chosen: bool) -> tuple[frozenset[str], frozenset[str]] | None:
    """The words for an insert and for a delete, if the column may hold operations."""
    name, sample = letters(field.name), [str(value) for value in field.values]
    if name in _FLAG_NAMES or (chosen and any(isinstance(v, bool) for v in field.values)):
        return (_FALSE, _TRUE) if chosen or field.binary or not field.numeric else None
    if chosen or name in _CODE_NAMES or {"I", "D"} <= set(sample) <= {"I", "U", "D"}:
        return _INSERTS | words("+ 1 +1 a c i r u new"), _DELETES | words("- -1 d rm drop")
    known = sum(word.lower() in _INSERTS or word.lower() in _DELETES for word in sample)
    return (_INSERTS, _DELETES) if name in _WORD_NAMES or 0 < 3 * len(sample) <= 4 * known else None


def deletes_in(table: Table, field: Field, op_column: Hashable | None) -> list[bool] | None:
    """For each row, whether this column calls it a delete. None if it is ordinary data."""
    chosen = op_column is not None
    if op_column is False or (chosen and op_column != field.name):
        return None
    if letters(field.name).endswith("deletedat"):
        return [not is_missing(value) and bool(value) for value in table.read(field.position, None)]
    if (vocabulary := _vocabulary(field, chosen)) is None:
        return None
    inserts, deletes = vocabulary
    said = ["" if is_missing(v) else str(v).lower() for v in table.read(field.position, None)]
    distinct = set(said) - {""}
    unknown = distinct - inserts - deletes
    if unknown and (chosen or distinct & deletes):
        raise InvalidArgumentError(
            f"the column {field.name!r} has {min(unknown)!r}, which is no known operation; pass a "
            "column that is true for deletes as op_column=, or op_column=False if it is plain data"
        )
    return None if unknown else [word in deletes for word in said]
