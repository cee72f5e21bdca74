"""A database that is restored into. Unlike a source it writes, but only to tables that it has itself created."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from ingestgui.access.restore.cells import Batch
from ingestgui.access.restore.digest import Digest
from ingestgui.access.restore.plan import Columns, Remark, TablePlan
from ingestgui.access.restore.rules import Rules
from ingestgui.model.catalog import SourceInfo, TableName
from ingestgui.model.errors import Cause, IngestError, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say

Values = Sequence[Sequence[Hashable]]


class Target(ABC):
    """Used by one thread. Nothing that it creates appears under its name before `publish`."""

    driver_error: type[Exception]
    quote: Callable[[str], str]
    database = ""

    def __init__(self, cancel: CancelToken) -> None:
        self.cancel = cancel

    @contextmanager
    def guarded(self, table: str = "") -> Iterator[None]:
        try:
            yield
        except self.driver_error as error:
            self.cancel.check()
            raise self.explain(error, table) from error

    def names(self, columns: Columns) -> str:
        return ", ".join(self.quote(column.name) for column in columns)

    @abstractmethod
    def explain(self, error: Exception, table: str) -> IngestError: ...

    @abstractmethod
    def rules(self, source: SourceInfo) -> Rules: ...

    @abstractmethod
    def taken(self, names: Sequence[TableName]) -> list[TableName]:
        """Those that something in the target already has."""

    def denied(self, schemas: set[str]) -> bool:
        """True if it is known beforehand that this login may not create tables there."""
        return False

    @abstractmethod
    def create(self, tables: Sequence[TablePlan]) -> None: ...

    @abstractmethod
    def load(self, table: TablePlan, batches: Iterable[Batch], sent: Digest | None) -> None:
        """`sent` gets the values as `read_back` must give them."""

    @abstractmethod
    def add_keys(self, tables: Sequence[TablePlan]) -> Iterator[Remark]:
        """Yields a remark for each planned key that the database refuses."""

    @abstractmethod
    def count(self, table: TablePlan) -> int: ...

    @abstractmethod
    def read_back(self, table: TablePlan) -> Iterator[Values]: ...

    @abstractmethod
    def publish(self) -> None:
        """All tables at once."""

    @abstractmethod
    def discard(self) -> list[str]:
        """Removes what was created, also after `interrupt`. Returns the names of what may be left."""

    @abstractmethod
    def interrupt(self) -> None:
        """Called from another thread."""

    @abstractmethod
    def close(self) -> None: ...


def refused(table: str, detail: str) -> SourceError:
    if table:
        return SourceError(Cause.QUERY, say("The database could not take table “{table}”.", table=table), detail)
    return SourceError(Cause.QUERY, say("The database could not take the tables."), detail)


def may_not_create() -> str:
    return say("This login may not create and fill tables there. Ask the administrator for these rights.")


def key_refused(detail: str) -> str:
    return say("The database says: {detail}", detail=detail)
