"""Whether the files are there, valid, and as the index describes them."""

from collections import Counter

from ingestgui.model.text import listed, say
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.loading import Loaded
from ingestgui.noark4.results import Cell, Findings, NotChecked
from ingestgui.sources.noark4.extraction import base_name

FILE, TABLE, LINE, PROBLEM = say("File"), say("Table"), say("Line"), say("Problem")
FIELD, RECORDS = say("Field"), say("Records")


def validity(evidence: Evidence, found: Findings) -> None:
    files = list(evidence.files_read())
    if not files:
        raise NotChecked(say("There is no XML file of Noark 4 in this folder."))
    broken = [(own.path, own.broken) for own in files if own.broken]
    found.fault("malformed", say("Files that cannot be read to their end"), (FILE, PROBLEM), broken)
    # So that one file with a fault in every record does not hide the others.
    share = max(1, found.examples // max(1, sum(own.invalid.count > 0 for own in files)))
    rows = [(own.path, *problem) for own in files for problem in own.invalid.first[:share]]
    count = sum(own.invalid.count for own in files)
    found.fault("invalid", say("Departures from the DTD"), (FILE, LINE, PROBLEM), rows, count)
    doubts = [(own.path, own.doubt) for own in files if own.doubt]
    found.note("encoding", say("Files whose encoding is in doubt"), (FILE, PROBLEM), doubts)
    lacking = [(name,) for name in evidence.lacking_dtds]
    found.note("dtd-missing", say("DTDs not in your folder, replaced by the built-in structure"), (FILE,), lacking)
    each = [(own.path, own.invalid.count + bool(own.broken)) for own in files]
    found.figures("files", say("Files validated"), (FILE, say("Faults")), each, len(files))


def index_present(evidence: Evidence, found: Findings) -> None:
    path = evidence.extraction.index_path
    found.fault("missing", say("Missing files"), (FILE,), [] if path else [("NOARKIH.XML",)])
    found.figures("files", say("Files found"), (FILE,), [(path,)] if path else [], 1 if path else 0)


def reports_present(evidence: Evidence, found: Findings) -> None:
    reports = [evidence.extraction.reports[name] for name in ("SAKDOK", "JOURNAL")]
    found.fault("missing", say("Missing files"), (FILE,), [(name,) for own in reports for name in own.missing])
    paths = [(path,) for own in reports for path in own.paths]
    found.figures("files", say("Files found"), (FILE,), paths, len(paths))


def unlisted_files(evidence: Evidence, found: Findings) -> None:
    evidence.need_index()
    tables = evidence.extraction.tables.values()
    taken = [part.path for own in tables for part in own.parts if part.stands_in or not part.name]
    unlisted = [(path,) for path in sorted([*taken, *evidence.unlisted_tables])]
    found.fault("unlisted", say("Table files that the index does not name"), (FILE,), unlisted)
    repeated = [(own.name, len(own.entries)) for own in tables if len(own.entries) > 1]
    found.fault("repeated", say("Tables that the index lists more than once"), (TABLE, say("How many")), repeated)
    additional = [(own.name,) for own in tables if not own.standard]
    found.note("additional", say("Tables that are not part of Noark 4"), (TABLE,), additional)
    present = [(own.name, path) for own in tables for path in own.paths]
    found.figures("files", say("Table files"), (TABLE, FILE), present, len(present))


def _absent(evidence: Evidence) -> list[tuple[str, str]]:
    tables = evidence.extraction.tables.values()
    return [(own.name, part.name) for own in tables for part in own.parts if part.stands_in or not part.path]


def missing_files(evidence: Evidence, found: Findings) -> None:
    evidence.need_index()
    found.fault("missing", say("Missing files"), (TABLE, FILE), _absent(evidence))


def file_names(evidence: Evidence, found: Findings) -> None:
    evidence.need_index()
    extraction = evidence.extraction
    parts = [part for own in extraction.tables.values() for part in own.parts]
    differing = [(part.name, part.path) for part in parts if part.misnamed]
    found.fault("differs", say("Files with another name than in the index"), ("TI.FILNAVN", FILE), differing)
    names = {*(part.name for part in parts), *extraction.described}
    lower = [(name,) for name in sorted(names) if base_name(name) != base_name(name).upper()]
    found.fault("lower-case", say("File names with small letters"), (FILE,), lower)
    found.fault("missing", say("Missing files"), (TABLE, FILE), _absent(evidence))


def _listed_tables(evidence: Evidence, found: Findings) -> list[Loaded]:
    """Those that are in the index and of which something was read."""
    evidence.need_index()
    tables = [own for own in evidence.tables.values() if own.holding.entries]
    note_unread(found, tables)
    return [own for own in tables if own.files]


def note_unread(found: Findings, tables: list[Loaded]) -> None:
    if not any(own.files for own in tables):
        raise NotChecked(say("There is no table file."))
    if unread := [own.holding.name for own in tables if not own.whole]:
        found.remarks.append(say("Missing, or not read in full: {tables}.", tables=listed(unread, 4)))


def unused_fields(evidence: Evidence, found: Findings) -> None:
    tables = [own for own in _listed_tables(evidence, found) if own.whole]
    unused = [(own.holding.name, name) for own in tables for name in own.holding.declared if not own.fields[name]]
    found.fault("unused", say("Fields in the index that no record has"), (TABLE, FIELD), unused)


def undeclared_fields(evidence: Evidence, found: Findings) -> None:
    rows = [
        (own.holding.name, name, count)
        for own in _listed_tables(evidence, found)
        for name, count in own.fields.items()
        if name not in own.holding.declared
    ]
    found.fault("undeclared", say("Fields that the index does not name"), (TABLE, FIELD, RECORDS), rows)


def _stated(text: str) -> Cell:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else text


def record_counts(evidence: Evidence, found: Findings) -> None:
    tables = _listed_tables(evidence, found)
    counted: list[tuple[str, str, Cell, int]] = [
        (own.holding.name, part.path, _stated(part.records), own.files[part.path].records)
        for own in tables
        for part in own.holding.parts
        if part.path and not own.files[part.path].broken
    ]
    columns = (TABLE, FILE, "TI.ANTPOSTER", RECORDS)
    differing = [row for row in counted if row[2] != row[3]]
    found.fault("records", say("Files with another number of records than in the index"), columns, differing)
    entries = [own for own in evidence.extraction.index.entries if _stated(own.file_count) != len(own.files)]
    rows = [(own.table, _stated(own.file_count), len(own.files)) for own in entries]
    found.fault("files", say("Tables whose number of files is stated wrongly"), (TABLE, "TI.ANTFILER", "FIL"), rows)
    found.figures("counts", RECORDS, columns, counted, sum(row[3] for row in counted))


def imported(evidence: Evidence, found: Findings) -> None:
    tables = list(evidence.tables.values())
    note_unread(found, tables)
    lost: Counter[str] = Counter()
    rows: list[tuple[Cell, ...]] = []
    for own in tables:
        for part in own.holding.parts:
            if read := own.files.get(part.path):
                rows += [(read.path, *problem) for problem in read.unfit.first]
                lost[own.holding.name] += read.unfit.count
                if read.broken:
                    stated = _stated(part.records)
                    rows.append((read.path, None, read.broken))
                    lost[own.holding.name] += max(1, stated - read.records if isinstance(stated, int) else 1)
    title = say("Records that cannot be imported whole")
    found.fault("not-imported", title, (FILE, LINE, PROBLEM), rows, lost.total())
    counts = [
        (own.holding.name, evidence.store.count(own.stored_as), lost[own.holding.name]) for own in tables if own.files
    ]
    found.figures("imported", say("Rows imported"), (TABLE, say("Rows"), title), counts, sum(row[1] for row in counts))
