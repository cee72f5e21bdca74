"""Records per year, gaps in the case numbers, and dates against the period."""

from collections import Counter
from functools import lru_cache

from ingestgui.appraisal.checks.dates import Dates
from ingestgui.appraisal.checks.gaps import find_gaps
from ingestgui.appraisal.checks.period import place_dates
from ingestgui.appraisal.checks.years import per_year
from ingestgui.appraisal.runs import Run
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.text import say
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.results import Findings, NotChecked
from ingestgui.noark4.store import case_number, entry_number, given, trimmed

YEAR, CASES, ENTRIES = say("Year"), say("Cases"), say("Journal entries")
CASE, ENTRY = say("Case number"), say("Entry number")
WIDE_GAP = 10


def _per_year(evidence: Evidence, found: Findings, code: str, title: str, table: str, field: str) -> None:
    dates = Dates(evidence.store.runs(table, [f'"{field}"']))
    rows: list[tuple[str, int]] = [(str(year), count) for year, count in per_year(dates).items()]
    rows += [(say("No readable year"), dates.undated)] if dates.undated else []
    found.figures(code, title, (field, title), rows, dates.read + dates.undated)


def cases_per_year(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK")
    _per_year(evidence, found, "cases", CASES, "NOARKSAK", "SA.SAAR")


def entries_per_year(evidence: Evidence, found: Findings) -> None:
    evidence.need("JOURNPOST")
    _per_year(evidence, found, "entries", ENTRIES, "JOURNPOST", "JP.JAAR")


def sakdok_per_year(evidence: Evidence, found: Findings) -> None:
    evidence.need("SAKDOK")
    _per_year(evidence, found, "cases", CASES, "SAKDOK_cases", "SA.SAAR")
    _per_year(evidence, found, "entries", ENTRIES, "SAKDOK_entries", "JP.JAAR")
    # A file that belongs to several entries is counted once, in the first of their years.
    referred = f"SAKDOK_files WHERE {given('VE.FILREF')} NOT NULL"
    files = f'(SELECT min("JP.JAAR") AS "JP.JAAR" FROM {referred} GROUP BY "VE.FILREF")'
    _per_year(evidence, found, "documents", say("Document files"), files, "JP.JAAR")


def journal_per_year(evidence: Evidence, found: Findings) -> None:
    evidence.need("JOURNAL")
    _per_year(evidence, found, "entries", ENTRIES, "JOURNAL_entries", "JP.JAAR")


def gaps(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK")
    store, year, number = evidence.store, trimmed("SA.SAAR"), trimmed("SA.SEKNR")
    readable = (
        f"({year} GLOB '[12][0-9][0-9][0-9]' AND {number} NOT GLOB '*[^0-9]*' AND length({number}) BETWEEN 1 AND 18)"
    )
    numbers = f"(SELECT {year} AS year, CAST({number} AS INTEGER) AS number FROM NOARKSAK WHERE {readable})"
    # With its year also as the date, a number is counted in that year whatever it looks like.
    courses = find_gaps(store.runs(numbers, ["year || '/' || number", "year"]), evidence.scratch).courses
    before = "lag(number) OVER (PARTITION BY year ORDER BY number) AS before"
    every = list(
        store.rows(
            f"SELECT year, before + 1, number - 1 FROM (SELECT *, {before} FROM {numbers}) WHERE number > before + 1"
        )
    )
    every += [
        (own.year, *course.missing.first[0])
        for own, course in courses.items()
        if course.missing.first[:1] == [(1, course.lowest - 1)]
    ]
    listed = [(year, low, high, high - low + 1) for year, low, high in sorted(every)]
    missing = say("Numbers missing")
    columns = (YEAR, say("First number"), say("Last number"), missing)
    wide, narrow = [own for own in listed if own[3] > WIDE_GAP], [own for own in listed if own[3] <= WIDE_GAP]
    found.fault("wide-gaps", say("Gaps of more than ten numbers"), columns, wide)
    found.fault("gaps", say("Gaps of up to ten numbers"), columns, narrow)
    repeated = store.rows(
        f"SELECT year || '/' || number, count(*) FROM {numbers} GROUP BY year, number HAVING count(*) > 1"
    )
    found.fault("repeated", say("Numbers that several cases have"), (CASE, CASES), repeated)
    unreadable = store.rows(f'SELECT "SA.ID", "SA.SAAR", "SA.SEKNR" FROM NOARKSAK WHERE NOT {readable}')
    found.fault("unreadable", say("Cases without a readable number"), ("SA.ID", "SA.SAAR", "SA.SEKNR"), unreadable)
    holes = Counter(own[0] for own in listed)
    rows = [
        (own.year, course.rows, course.lowest, course.highest, holes[own.year], course.missing.count)
        for own, course in courses.items()
    ]
    found.figures("years", CASES, (YEAR, CASES, *columns[1:3], say("Gaps"), missing), rows, sum(row[1] for row in rows))


def use_period(evidence: Evidence) -> None:
    """Gives SQL the function `side`, which says where a date lies: within, before, after or unclear."""
    period, columns = evidence.period, (Column("", "text", Kind.TEXT),)
    if period is None:
        raise NotChecked(say("No period is stated, so the dates were not compared with one."))

    @lru_cache(1 << 16)
    def side(text: str | None) -> str:
        placing = place_dates(Dates([Run(columns, [[text]])]), period)
        return (
            "within"
            if placing.within
            else "before"
            if placing.before.count
            else "after"
            if placing.after.count
            else "unclear"
        )

    evidence.store.connection.create_function("side", 1, side, deterministic=True)


def case_dates(evidence: Evidence, found: Findings) -> None:
    evidence.need("NOARKSAK")
    use_period(evidence)
    sql = f'SELECT "SA.ID", {case_number()}, "SA.DATO" FROM NOARKSAK WHERE side("SA.DATO") = ?'
    columns, rows = ("SA.ID", CASE, "SA.DATO"), evidence.store.rows
    found.fault("after", say("Cases dated after the period"), columns, rows(sql, "after"))
    found.fault("unclear", say("Cases without a readable date"), columns, rows(sql, "unclear"))
    title = say("Cases dated before the period, as a soft change of period allows")
    found.note("before", title, columns, rows(sql, "before"))


def entry_dates(evidence: Evidence, found: Findings) -> None:
    evidence.need("JOURNPOST")
    use_period(evidence)
    store, columns = evidence.store, ("JP.ID", ENTRY, "JP.JDATO")
    store.rows(
        f"""CREATE TABLE outside AS SELECT "JP.ID", {entry_number()} AS number, "JP.JDATO", "JP.SAID" """
        """FROM JOURNPOST WHERE side("JP.JDATO") != 'within'"""
    )
    sql = 'SELECT "JP.ID", number, "JP.JDATO" FROM outside WHERE side("JP.JDATO") = ?'
    earlier = """SELECT "SA.ID" FROM NOARKSAK WHERE side("SA.DATO") = 'before'"""
    carried = f'coalesce("JP.SAID" IN ({earlier}), 0)' if "NOARKSAK" in evidence.tables else "0"
    found.fault("after", say("Entries dated after the period"), columns, store.rows(sql, "after"))
    found.fault(
        "before", say("Entries dated before the period"), columns, store.rows(f"{sql} AND NOT {carried}", "before")
    )
    found.fault("unclear", say("Entries without a readable date"), columns, store.rows(sql, "unclear"))
    title = say("Entries dated before the period, in cases that began before it")
    found.note("carried-over", title, columns, store.rows(f"{sql} AND {carried}", "before"))
