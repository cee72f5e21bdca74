"""Which delivered files go into the package. One that would bring back what was left out of its tables does not."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from ingestgui.export.warnings import is_partial
from ingestgui.model.catalog import Catalog, TableName
from ingestgui.model.job import Selection
from ingestgui.model.text import say


def withheld(catalog: Catalog, chosen: Mapping[TableName, Selection], named: Collection[str]) -> dict[str, str]:
    """Files with the reason why they are not kept.

    A file in `named` may be kept without any of its tables, and without those whose layout is unclear.
    """
    selections: dict[str, list[Selection | None]] = defaultdict(list)
    for table in catalog.tables:
        for path in (table.layout.file,) if table.layout else table.held_in:
            if table.id in chosen or not (table.problem and path in named):
                selections[path].append(chosen.get(table.id))
    reasons = {file.path: file.problem for file in catalog.files if not file.plain}
    for path, own in selections.items():
        if any(selection and is_partial(selection) for selection in own):
            reasons[path] = say("The original is not kept, because columns or rows were left out of its table.")
        elif not all(own) and (any(own) or path not in named):
            reasons[path] = say("The original is not kept, because a table in it was left out.")
    return reasons
