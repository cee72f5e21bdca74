"""The checks, under the numbers by which Norwegian archives know them."""

from collections.abc import Callable
from dataclasses import dataclass

from ingestgui.model.text import say
from ingestgui.noark4 import comparison, document_checks, entry_checks, file_checks, key_checks, year_checks
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.results import Findings


@dataclass(frozen=True)
class Rule:
    id: str
    title: str
    check: Callable[[Evidence, Findings], None]
    counts_only: bool = False


RULES = (
    Rule("1", say("The XML files follow their DTDs"), file_checks.validity),
    Rule("2", say("The index NOARKIH.XML is there"), file_checks.index_present),
    Rule("3", say("The reports SAKDOK and JOURNAL are there"), file_checks.reports_present),
    Rule("4", say("Every table file is in the index"), file_checks.unlisted_files),
    Rule("5", say("Every file of the index is there"), file_checks.missing_files),
    Rule("6", say("Documents by type"), document_checks.document_types, counts_only=True),
    Rule("7", say("File names are as in the index, in capitals"), file_checks.file_names),
    Rule("8", say("Every field of the index occurs"), file_checks.unused_fields),
    Rule("9", say("Every field is in the index"), file_checks.undeclared_fields),
    Rule("10", say("The numbers of records are as in the index"), file_checks.record_counts),
    Rule("11", say("Every file reference leads to a document"), document_checks.missing_documents),
    Rule("12", say("Every document has a file reference"), document_checks.unreferenced_documents),
    Rule("13", say("Cases per year in NOARKSAK"), year_checks.cases_per_year, counts_only=True),
    Rule("14", say("Entries per year in JOURNPOST"), year_checks.entries_per_year, counts_only=True),
    Rule("15", say("Cases, entries and documents per year in SAKDOK"), year_checks.sakdok_per_year, counts_only=True),
    Rule("16", say("Entries per year in JOURNAL"), year_checks.journal_per_year, counts_only=True),
    Rule("17", say("The case numbers have no gaps"), year_checks.gaps),
    Rule("18", say("The cases lie within the period"), year_checks.case_dates),
    Rule("18.1", say("The entries lie within the period"), year_checks.entry_dates),
    Rule("19", say("The tables can be imported into a database"), file_checks.imported),
    Rule("20", say("Primary keys are unique"), key_checks.primary_keys),
    Rule("21", say("Foreign keys lead to a record"), key_checks.foreign_keys),
    Rule("21.1", say("Every case has entries"), entry_checks.empty_cases),
    Rule("22", say("Tables and reports agree"), comparison.compare),
    Rule("3.1", say("Number of cases in NOARKSAK and SAKDOK"), entry_checks.case_counts),
    Rule("3.2", say("Number of entries in JOURNPOST and JOURNAL"), entry_checks.journal_counts),
    Rule("3.3", say("Number of entries in JOURNPOST and SAKDOK"), entry_checks.sakdok_counts),
)
