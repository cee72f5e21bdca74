"""What planning must know of an engine. It needs no connection."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ingestgui.access.restore.facts import Facts
from ingestgui.access.restore.names import Naming
from ingestgui.access.restore.plan import ColumnPlan, Columns, Remark, TablePlan
from ingestgui.access.restore.storage import Storage
from ingestgui.model.catalog import Column


class Rules(ABC):
    product: str
    same_engine: bool
    """Whether the package's source types are this engine's."""
    table_names: Naming
    column_names: Naming
    most_columns: int
    default_schema = ""
    """Empty where the target has no schemas."""

    @abstractmethod
    def storages(self, column: Column, facts: Facts, keyed: bool) -> Iterator[Storage]:
        """The natural type first, then those to fall back to. No part of a source type passes unchecked."""

    @abstractmethod
    def can_refer(self, child: ColumnPlan, parent: ColumnPlan) -> bool: ...

    def unfit_key(self, columns: Columns) -> str:
        """Why the target can have no index on these columns, or nothing."""
        return ""

    def adjust(self, table: TablePlan) -> Iterator[Remark]:
        """Changes what the engine cannot take of the table as a whole."""
        return iter(())
