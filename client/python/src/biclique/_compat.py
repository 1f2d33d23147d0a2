"""What Python 3.10 lacks."""

import sys
from datetime import datetime

if sys.version_info >= (3, 11):

    def parse_iso_8601(text: str) -> datetime:
        return datetime.fromisoformat(text)

    def add_note(error: Exception, note: str) -> None:
        error.add_note(note)

else:
    from dateutil.parser import isoparse

    def parse_iso_8601(text: str) -> datetime:
        return isoparse(text)

    def add_note(error: Exception, note: str) -> None:
        error.args = (f"{error}\n{note}",)
