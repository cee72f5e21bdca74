"""Cases without entries, and records with status U (utgår, withdrawn), which can explain a difference in counts."""

from ingestgui.model.text import say
from ingestgui.noark4.comparison import HAS_ENTRIES, case_of, index_cases, matched
from ingestgui.noark4.evidence import Evidence, unusable
from ingestgui.noark4.file_checks import RECORDS
from ingestgui.noark4.results import Findings
from ingestgui.noark4.store import case_number, entry_number, trimmed
from ingestgui.noark4.year_checks import CASE, CASES, ENTRIES, ENTRY, use_period

_CASE_COLUMNS = ("SA.ID", CASE, "SA.STATUS", "SA.TITTEL")
_CASES = f'SELECT "SA.ID", {case_number()}, "SA.STATUS", "SA.TITTEL" FROM NOARKSAK'
_EMPTY = f"NOT coalesce({HAS_ENTRIES}, 0)"
_CASE_WITHDRAWN = f"{trimmed('SA.STATUS')} = 'U'"
_ENTRY_WITHDRAWN = f"{trimmed('JP.STATUS', 't')} = 'U'"


def empty_cases(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK", "JOURNPOST")
    rows = evidence.store.rows
    found.fault(
        "empty", say("Cases without entries"), _CASE_COLUMNS, rows(f"{_CASES} WHERE {_EMPTY} AND NOT {_CASE_WITHDRAWN}")
    )
    found.note(
        "withdrawn",
        say("Cases with status U and without entries"),
        _CASE_COLUMNS,
        rows(f"{_CASES} WHERE {_EMPTY} AND {_CASE_WITHDRAWN}"),
    )


def _counts(
    evidence: Evidence, found: Findings, title: str, table: str, report: str, part: str, leeway: int = 0
) -> bool:
    """Whether the report could be counted. It may have `leeway` records fewer."""
    if not evidence.has(report):
        found.remarks.append(unusable(report))
        return False
    one, other = evidence.store.count(table), evidence.store.count(f"{report}_{part}")
    differing = [] if one - leeway <= other <= one else [(one, other)]
    found.fault(
        "counts",
        say("Difference in the number of records"),
        (table, report),
        differing,
        len(differing) * abs(one - other),
    )
    found.figures("totals", title, (say("Where"), RECORDS), [(table, one), (report, other)], one)
    return True


def case_counts(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK", "JOURNPOST")
    store, stated = evidence.store, trimmed("SA.ANTJP")
    counted = 'SELECT "JP.SAID" AS id, count(*) AS entries FROM JOURNPOST GROUP BY 1'
    wrong = store.rows(
        f'SELECT "SA.ID", {case_number()}, "SA.ANTJP", coalesce(entries, 0) '
        f'FROM NOARKSAK LEFT JOIN ({counted}) ON id = "SA.ID" '
        f"WHERE {stated} = '' OR ltrim({stated}, '0') != coalesce(CAST(entries AS TEXT), '')"
    )
    found.fault(
        "stated-entries",
        say("Cases whose number of entries is stated wrongly"),
        ("SA.ID", CASE, "SA.ANTJP", ENTRIES),
        wrong,
    )
    for code, title, condition in (
        ("withdrawn", say("Cases with status U and with entries"), f"{_CASE_WITHDRAWN} AND {HAS_ENTRIES}"),
        ("withdrawn-empty", say("Cases with status U and without entries"), f"{_CASE_WITHDRAWN} AND {_EMPTY}"),
        ("empty", say("Cases without entries"), _EMPTY),
    ):
        found.note(code, title, _CASE_COLUMNS, store.rows(f"{_CASES} WHERE {condition}"))
    empty = sum(own.count for own in found.listings if own.code == "empty")
    _counts(evidence, found, CASES, "NOARKSAK", "SAKDOK", "cases", empty)


def _withdrawn(evidence: Evidence, found: Findings, code: str, report: str = "") -> None:
    """With their cases; all of them, or those that the report has too."""
    store, with_cases = evidence.store, "NOARKSAK" in evidence.tables
    if with_cases:
        index_cases(store)
    case = case_of("t") if with_cases else "NULL"
    sql = f'SELECT "JP.ID", {entry_number("t")}, {case} FROM JOURNPOST t WHERE {_ENTRY_WITHDRAWN}'
    if report:
        numbers = f"SELECT number FROM JOURNPOST_numbers WHERE place IN (SELECT place FROM {matched(store, report)})"
        sql += f" AND {entry_number('t')} IN ({numbers})"
    title = say("Entries with status U in {name}", name=report or "JOURNPOST")
    found.note(code, title, ("JP.ID", ENTRY, CASE), store.rows(sql))


def journal_counts(evidence: Evidence, found: Findings) -> None:
    evidence.need("JOURNPOST")
    _withdrawn(evidence, found, "withdrawn")
    if _counts(evidence, found, ENTRIES, "JOURNPOST", "JOURNAL", "entries"):
        _withdrawn(evidence, found, "withdrawn-in-journal", "JOURNAL")
        if evidence.period:
            use_period(evidence)
            outside = """side("JP.JDATO") IN ('before', 'after')"""
            sql = f'SELECT {entry_number()}, "JP.JDATO" FROM JOURNAL_entries WHERE {outside}'
            found.note(
                "outside",
                say("Entries in JOURNAL dated outside the period"),
                (ENTRY, "JP.JDATO"),
                evidence.store.rows(sql),
            )


def sakdok_counts(evidence: Evidence, found: Findings) -> None:
    evidence.need("JOURNPOST", "SAKDOK")
    _counts(evidence, found, ENTRIES, "JOURNPOST", "SAKDOK", "entries")
    _withdrawn(evidence, found, "withdrawn-in-sakdok", "SAKDOK")
