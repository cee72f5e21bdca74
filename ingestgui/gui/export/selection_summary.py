"""The running total below Select."""

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.words import _, number


def selection_summary(draft: Draft, warnings: int) -> str:
    catalog, chosen = draft.catalog, draft.chosen()
    assert catalog
    tables = [catalog.by_id[id_] for id_ in chosen]
    excluded = sum([len(own.exclude_columns) for own in chosen.values()])
    text = _(
        "Ticked: {tables} of {all} · Columns: {columns} · Rows before filters: about {rows}",
        tables=len(tables),
        all=len(catalog.tables),
        columns=sum([len(table.columns) for table in tables]) - excluded,
        rows=sum([table.estimated_rows or 0 for table in tables]),
    )
    further = {
        _("Own queries"): len(draft.base.queries),
        _("Files"): len(draft.ticked_files),
        _("Warnings"): warnings,
    }
    return " · ".join([text, *(f"{title}: {number(count)}" for title, count in further.items() if count)])
