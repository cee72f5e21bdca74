"""A way of looking at a table of a package. It is data, never SQL, so one from elsewhere can be opened safely."""

from dataclasses import dataclass

from ingestgui.model.filter import Condition


@dataclass(frozen=True)
class Order:
    column: str
    descending: bool = False


@dataclass(frozen=True)
class Join:
    """The parent to which these columns of the table refer."""

    columns: tuple[str, ...]
    parent: str


@dataclass(frozen=True)
class View:
    """A column is named as in its heading: `name`, `parent.name` or `name (meaning)`."""

    table: str
    filter: tuple[Condition, ...] = ()
    match_any: bool = False
    search: str = ""
    search_column: str = ""
    """Empty for all columns that are shown."""
    sort: tuple[Order, ...] = ()
    joins: tuple[Join, ...] = ()
    meanings: bool = False
    hidden: tuple[str, ...] = ()


@dataclass(frozen=True)
class NamedView:
    """Takes the place of an earlier one of the same name. Without a view, it withdraws that."""

    name: str
    view: View | None = None
