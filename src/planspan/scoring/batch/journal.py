"""The outcome of each file, kept on disk as it arrives: for `--resume`, and for flat memory.

The journal is an SQLite database whose `user_version` is `FORMAT`. A later release must go on
opening every earlier format.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from planspan.core.errors import PlanspanError
from planspan.scoring.batch.jobs import Outcome
from planspan.scoring.records import Record

FORMAT = 1

# With an exclusive lock the log needs no shared memory, so it works on a network disk too. A killed
# process loses no commit; a power cut may lose the last few, whose files are then scored again.
_OPEN = """
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
"""
_START = f"""
BEGIN EXCLUSIVE;
CREATE TABLE IF NOT EXISTS files (
    path BLOB PRIMARY KEY,
    position INTEGER UNIQUE, -- in the present run; NULL until that run reaches the file
    fingerprint TEXT,        -- NULL for an outcome that is never reused
    records TEXT NOT NULL    -- a JSON array
);
UPDATE files SET position = NULL;
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def reuse(self, position: int, path: str, fingerprint: str) -> bool:
        """Keep the file's earlier outcome for this run, if it has one with this fingerprint."""
        update = "UPDATE files SET position = ? WHERE path = ? AND fingerprint = ?"
        values = (position, os.fsencode(path), fingerprint)
        return self._database.execute(update, values).rowcount == 1

    def add(self, position: int, path: str, fingerprint: str | None, outcome: Outcome) -> None:
        # An error may come of a crash or a limit, so the file gets another try.
        reusable = None if outcome.has_errors else fingerprint
        values = (os.fsencode(path), position, reusable, json.dumps(outcome.records))
        self._database.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?)", values)

    def forget_others(self) -> None:
        """Drop the files that this run did not meet."""
        self._database.execute("DELETE FROM files WHERE position IS NULL")

    def files(self) -> Iterator[list[Record]]:
        """The records of each file of this run, in order."""
        query = "SELECT records FROM files WHERE position IS NOT NULL ORDER BY position"
        return (json.loads(records) for (records,) in self._database.execute(query))

    def records(self) -> Iterator[Record]:
        return (record for records in self.files() for record in records)


def journal_path(output: str) -> str:
    """A hidden name beside the output, which no batch takes for input."""
    folder, name = os.path.split(os.path.realpath(output))
    return os.path.join(folder, f".{name}.resume")


@contextmanager
def open_journal(path: str | None) -> Iterator[Journal]:
    """The journal at `path`, locked against other batches; a temporary one for `None`."""
    try:
        with closing(sqlite3.connect(path or "", timeout=1, isolation_level=None)) as database:
            database.executescript(_OPEN)
            (found,) = database.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise PlanspanError("a later release wrote this; upgrade, or delete it", path)
            database.executescript(_START)
            yield Journal(database)
    except sqlite3.DatabaseError as error:
        raise PlanspanError(_cause(error), path) from None


def _cause(error: sqlite3.DatabaseError) -> str:
    if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
        return "another batch is writing the same output"
    if error.sqlite_errorcode in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
        return "the record of the last run is damaged; delete it to score every file again"
    return f"cannot be written: {error}"
