"""The tables against SAKDOK and JOURNAL. The reports have no ids, so records are matched by year and number."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ingestgui.model.text import say
from ingestgui.noark4.evidence import Evidence, unusable
from ingestgui.noark4.file_checks import FIELD
from ingestgui.noark4.loading import report_fields
from ingestgui.noark4.results import Cell, Findings, NotChecked
from ingestgui.noark4.store import Store, case_number, entry_number, trimmed
from ingestgui.noark4.year_checks import CASE, ENTRY
from ingestgui.sources.noark4.standard import standard_tables

_REPORTS = {"SAKDOK": "SD", "JOURNAL": "JO"}
_IN_TABLE = {"JP.POSTNR": "JP.JPOSTNR"}
_NUMBERS = ("SA.SAAR", "SA.SEKNR", "JP.JAAR", "JP.SEKNR")
HAS_ENTRIES = '"SA.ID" IN (SELECT "JP.SAID" FROM JOURNPOST WHERE "JP.SAID" NOT NULL)'


@dataclass(frozen=True)
class _Side:
    table: str
    part: str
    prefix: str
    number: Callable[[str], str]
    title: str


_CASES = _Side("NOARKSAK", "cases", "SA", case_number, CASE)
_ENTRIES = _Side("JOURNPOST", "entries", "JP", entry_number, ENTRY)


def index_cases(store: Store) -> None:
    store.rows('CREATE INDEX IF NOT EXISTS case_ids ON NOARKSAK ("SA.ID")')


def case_of(entry: str) -> str:
    """SQL for the number of an entry's case. It needs `index_cases`."""
    return f'(SELECT {case_number("c")} FROM NOARKSAK c WHERE c."SA.ID" = {entry}."JP.SAID")'


def _number_rows(store: Store, side: _Side) -> None:
    """Makes TABLE_numbers, which leads from each number to its first row, and counts its rows."""
    if not store.number(f"SELECT count(*) FROM sqlite_master WHERE name = '{side.table}_numbers'"):
        store.rows(f"CREATE TABLE {side.table}_numbers (number PRIMARY KEY, place, times) WITHOUT ROWID")
        store.rows(
            f"INSERT INTO {side.table}_numbers "
            f"SELECT {side.number('')}, min(rowid), count(*) FROM {side.table} GROUP BY 1"
        )


def matched(store: Store, report: str, side: _Side = _ENTRIES) -> str:
    """The name of a table that has, for each row of the report, the `place` of its match and the `times` of that."""
    name = f"{report}_{side.part}_matched"
    _number_rows(store, side)
    store.rows(
        f"CREATE TABLE IF NOT EXISTS {name} AS SELECT r.rowid AS own, n.place, n.times FROM {report}_{side.part} r "
        f"LEFT JOIN {side.table}_numbers n ON n.number = {side.number('r')}"
    )
    return name


def compare(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK", "JOURNPOST")
    reports = [name for name in _REPORTS if evidence.has(name)]
    if not reports:
        raise NotChecked(unusable("SAKDOK, JOURNAL"))
    found.remarks += [unusable(name) for name in _REPORTS if name not in reports]
    store = evidence.store
    index_cases(store)
    for side in (_CASES, _ENTRIES):
        for report in reports:
            _compare(store, found, report, side)
        repeated = store.rows(f"SELECT number, times FROM {side.table}_numbers WHERE times > 1")
        title = say("Numbers that {name} has more than once", name=side.table)
        found.fault(f"repeated-{side.part}", title, (side.title, say("How many")), repeated)
    if "SAKDOK" in reports and evidence.has("DOKVERSJON"):
        path = trimmed("VE.FILREF")
        known = f"SELECT {path} FROM DOKVERSJON"
        rows = store.rows(
            f"SELECT {entry_number()}, {path} FROM SAKDOK_files WHERE {path} != '' AND {path} NOT IN ({known})"
        )
        title = say("In {one}, but not in {other}", one="SAKDOK", other="DOKVERSJON")
        found.fault("sakdok-extra-files", title, (ENTRY, "VE.FILREF"), rows)


def _compare(store: Store, found: Findings, report: str, side: _Side) -> None:
    matches, code = matched(store, report, side), f"{report.lower()}-{{}}-{side.part}"
    joined = f"{matches} m JOIN {report}_{side.part} r ON r.rowid = m.own"
    own = (f"{side.prefix}.ID", side.title, f"{side.prefix}.STATUS")
    absent = (
        f'SELECT "{own[0]}", n.number, "{own[2]}" FROM {side.table}_numbers n JOIN {side.table} t ON t.rowid = n.place '
        f"WHERE n.place NOT IN (SELECT place FROM {matches} WHERE place NOT NULL)"
    )
    title = say("In {one}, but not in {other}", one=side.table, other=report)
    if side is _ENTRIES:
        found.fault(code.format("missing"), title, own, store.rows(f"{absent} ORDER BY n.place"))
    elif report == "SAKDOK":  # JOURNAL has a case only by way of its entries
        found.fault(code.format("missing"), title, own, store.rows(f"{absent} AND {HAS_ENTRIES} ORDER BY n.place"))
        title = say("Cases without entries, for which SAKDOK has no place")
        found.note(
            "sakdok-empty-cases",
            title,
            own,
            store.rows(f"{absent} AND NOT coalesce({HAS_ENTRIES}, 0) ORDER BY n.place"),
        )
    extra = store.rows(f"SELECT DISTINCT {side.number('r')} FROM {joined} WHERE m.place IS NULL")
    found.fault(
        code.format("extra"), say("In {one}, but not in {other}", one=report, other=side.table), (side.title,), extra
    )
    if side is _ENTRIES or report == "SAKDOK":
        twice = (
            f"SELECT min(own) AS own, count(*) AS times FROM {matches} WHERE place NOT NULL "
            "GROUP BY place HAVING count(*) > max(times)"
        )
        rows = store.rows(
            f"SELECT {side.number('r')}, m.times FROM ({twice}) m JOIN {report}_{side.part} r ON r.rowid = m.own"
        )
        title = say("Numbers that {name} has more than once", name=report)
        found.fault(code.format("repeated"), title, (side.title, say("How many")), rows)
    title = say("Values that differ between {one} and {other}", one=side.table, other=report)
    found.fault(
        code.format("differing"),
        title,
        (side.title, FIELD, side.table, report),
        _differences(store, report, side, joined),
    )


def _differences(store: Store, report: str, side: _Side, joined: str) -> Iterator[tuple[Cell, ...]]:
    """A report may leave out a field, but not a date. Where a number is ambiguous, nothing is compared."""
    in_table = standard_tables()[side.table].fields
    fields = report_fields(report, f"{side.table}.{_REPORTS[report]}")
    pairs = {
        name: (f't."{own}"', f'r."{name}"')
        for name in fields
        if (own := _IN_TABLE.get(name, name)) in in_table and name not in _NUMBERS
    }
    tests = [
        f"{one} IS NOT {other}" if name.endswith("DATO") else f"({other} NOT NULL AND {one} IS NOT {other})"
        for name, (one, other) in pairs.items()
    ]
    if side is _ENTRIES:
        pairs[CASE] = case_of("t"), case_number("r")
        tests.append(" != ".join(pairs[CASE]))
    sql = (
        f"SELECT DISTINCT {side.number('r')}, {', '.join(own for pair in pairs.values() for own in pair)} "
        f"FROM {joined} JOIN {side.table} t ON t.rowid = m.place WHERE m.times = 1 AND ({' OR '.join(tests)})"
    )
    for number, *values in store.rows(sql):
        for name, one, other in zip(pairs, values[::2], values[1::2], strict=True):
            left_out = one is None if name == CASE else other is None and not name.endswith("DATO")
            if one != other and not left_out and _plain(name, one) != _plain(name, other):
                yield number, name, one, other


def _plain(name: str, value: str | None) -> str:
    text = (value or "").strip()
    return text.lstrip("0") if name == "JP.POSTNR" else text
