"""Generates a consistent Noark 4 extraction of any size. Its values are made up."""

import re
from itertools import count
from xml.sax.saxutils import escape

import pytest

from ingestgui.sources.noark4.standard import standard_tables
from tests.support.databases import SHARED

YEARS = (2001, 2002)
PER_CASE = 5
_ABOUT = {"FRADATO": "20010101", "TILDATO": "20021231", "PRODDATO": "20030115"}
_CLASS = {"ORDNVERDI": "610", "OVBESK": "Byggesaker"}
_PARTY = {"NAVN": "Åse Bjørnstad", "IHTYPE": "0", "ADMKORT": "TEK", "SBHINIT": "KN"}


def fields(prefix, values, only=None):
    return "".join([f"  <{prefix}.{name}>{escape(str(values[name]))}</{prefix}.{name}>\n" for name in only or values])


def element(name, *content):
    return f"<{name}>\n{''.join(content)}</{name}>\n"


def write(path, root, parts, dtd=None):
    with path.open("w", encoding="latin-1", newline="") as file:
        file.write(
            f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE {root} SYSTEM "{dtd or path.stem}.DTD">\n<{root} VERSJON="1.0">\n'
        )
        file.writelines(parts)
        file.write(f"</{root}>\n")


class Archive:
    """Each case has five entries, each entry a sender, and every `documented`-th entry a document."""

    def __init__(self, cases=30, documented=10):
        self.cases, self.entries, self.documented = range(1, cases + 1), range(1, cases * PER_CASE + 1), documented
        self.with_document = self.entries[documented - 1 :: documented]

    def case(self, id_):
        year, number = divmod(id_ - 1, len(self.cases) // 2)
        return {
            "ID": id_,
            "SAAR": YEARS[year],
            "SEKNR": number + 1,
            "DATO": f"{YEARS[year]}03{id_ % 28 + 1:02}",
            "TITTEL": f"Søknad {id_} om tilbygg & garasje",
            "U1": 0,
            "STATUS": "A",
            "ARKDEL": "SAK",
            "ADMID": 1,
            "ANSVID": 1,
            "ANTJP": PER_CASE,
        }

    def entry(self, id_):
        year, number = divmod(id_ - 1, len(self.entries) // 2)
        case, place = divmod(id_ - 1, PER_CASE)
        day = f"{YEARS[year]}04{id_ % 28 + 1:02}"
        return {
            "ID": id_,
            "JAAR": YEARS[year],
            "SEKNR": number + 1,
            "SAID": case + 1,
            "JPOSTNR": place + 1,
            "JDATO": day,
            "NDOKTYPE": "I",
            "DOKDATO": day,
            "UDATERT": 0,
            "STATUS": "J",
            "INNHOLD": f"Brev {id_} på vegne av søker",
            "U1": 0,
        }

    def version(self, id_):
        path = f"DOKUMENT\\{id_ // 10_000}\\{id_}.{'TIF' if id_ % 3 == 0 else 'PDF'}"
        return {
            "DOKID": id_,
            "VERSJON": 1,
            "VARIANT": "A",
            "AKTIV": 1,
            "DOKFORMAT": "RA",
            "LAGRENH": "CD1",
            "FILREF": path,
        }

    def tables(self):
        half, documents = len(self.cases) // 2, self.with_document
        return {
            "ADMINDEL": [[{"ID": 1, "ADMKORT": "TEK"}]],
            "PERNAVN": [[{"ID": 1, "PEID": 1, "AKTIV": 1, "INIT": "KN"}]],
            "ORDNPRINS": [[{"ORDNPRI": "K", "BETEGN": "K-koder", "LTEKST": "Kode", **dict.fromkeys(("OVBESK", "KLFLAGG", "SIFLAGG", "EVOK", "EVAUTO", "SEKFLAGG"), 0)}]],
            "ORDNVERDI": [[{"ORDNPRI": "K", "ORDNVER": "610", "REGFLAGG": 1, "SEKFLAGG": 0}]],
            "NOARKSAK": [map(self.case, self.cases[:half]), map(self.case, self.cases[half:])],
            "KLASSERING": [({"SAID": id_, "SORT": 1, "ORDNPRI": "K", "ORDNVER": "610", "U1": 0} for id_ in self.cases)],
            "JOURNPOST": [map(self.entry, self.entries)],
            "AVSMOT": [({"ID": id_, "JPID": id_, "IHTYPE": 0, "NAVN": _PARTY["NAVN"], "ADMID": 1, "SBHID": 1} for id_ in self.entries)],
            "DOKBESKRIV": [({"DOKID": id_, "KATEGORI": "BREV", "PAPIR": 0, "STATUS": "F"} for id_ in documents)],
            "DOKLINK": [({"JPID": id_, "RNR": 1, "DOKID": id_, "TYPE": "H", "TKDATO": "20020501", "TKAV": 1} for id_ in documents)],
            "DOKVERSJON": [map(self.version, documents)],
        }  # fmt: skip

    def _reported_case(self, id_, suffix, entries):
        case = self.case(id_) | {"ASTATUS": "A", "ADMKORT": "TEK", "ANSVINIT": "KN"}
        names = ["SAAR", "SEKNR", "DATO", "TITTEL", "ARKDEL", *["ASTATUS"] * (suffix == "JO"), "ADMKORT", "ANSVINIT"]
        inner = (self._reported_entry(own, suffix) for own in entries)
        return element(
            f"NOARKSAK.{suffix}",
            fields("SA", case, names),
            element(f"KLASSERING.{suffix}", fields("KL", _CLASS)),
            *inner,
        )

    def _reported_entry(self, id_, suffix):
        entry = self.entry(id_)
        names = ("JAAR", "SEKNR", "POSTNR", "JDATO", "NDOKTYPE", "DOKDATO", "INNHOLD")
        parts = [
            fields("JP", entry | {"POSTNR": entry["JPOSTNR"]}, names),
            element(f"AVSMOT.{suffix}", fields("AM", _PARTY)),
        ]
        if suffix == "SD" and id_ % self.documented == 0:
            version = element(
                "DOKVERSJON.SD", fields("VE", self.version(id_), ("VERSJON", "VARIANT", "LAGRENH", "FILREF"))
            )
            parts.append(
                element("DOKLINK.SD", fields("DL", {"RNR": 1, "TYPE": "H"}), element("DOKBESKRIV.SD", version))
            )
        return element(f"JOURNPOST.{suffix}", *parts)

    def _report(self, name, cases):
        about = fields("PI", {"ARKSKAPER": "Lilleby kommune", **_ABOUT, "ANTFILER": 1})
        yield element("PRODINFO", about, element("FIL", fields("PI", {"FILNAVN": f"{name}.XML"})))
        yield "<RAPPORT>\n"
        yield from cases
        yield "</RAPPORT>\n"

    def _table(self, folder, name, parts):
        table, seen, files = standard_tables()[name], {}, []
        prefix = table.fields[0].partition(".")[0]
        for place, rows in enumerate(parts, 1):
            file, counter = f"{table.file if place == 1 else table.file[:7] + str(place)}.XML", count()
            records = (
                seen.update(row) or element(name, fields(prefix, row)) for row, _ in zip(rows, counter, strict=False)
            )
            write(folder / file, f"{name}.TAB", records, table.file)
            files.append(element("FIL", fields("TI", {"FILNAVN": file, "ANTPOSTER": next(counter)})))
        declared = element("ATTRIBUTTER", *(fields("TI", {"ATTR": f"{prefix}.{own}"}) for own in seen))
        return element(
            "TABELLINFO", fields("TI", {"TABELL": name}), declared, fields("TI", {"ANTFILER": len(files)}), *files
        )

    def write(self, folder):
        folder.mkdir(parents=True)
        about = element("EKSPORTINFO", fields("EI", {"ARKSKAPER": "Lilleby kommune", "SYSTEMNAVN": "Sak 4", **_ABOUT}))
        write(
            folder / "NOARKIH.XML", "NOARK.IH", [about, *(self._table(folder, *own) for own in self.tables().items())]
        )
        by_case = (
            self._reported_case(id_, "SD", self.entries[(id_ - 1) * PER_CASE : id_ * PER_CASE]) for id_ in self.cases
        )
        write(folder / "SAKDOK.XML", "SAKDOKOVERSIKT", self._report("SAKDOK", by_case))
        by_entry = (self._reported_case((id_ - 1) // PER_CASE + 1, "JO", [id_]) for id_ in self.entries)
        write(folder / "JOURNAL.XML", "JOURNAL", self._report("JOURNAL", by_entry))
        for id_ in self.with_document:
            path = folder / self.version(id_)["FILREF"].replace("\\", "/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"Document {id_}")
        return folder


def public(name):
    path = SHARED / "noark4" / name
    if not path.exists():
        pytest.skip(f"{path} is missing")
    return path


def change(path, old, new, times=1):
    """`old` is a regular expression."""
    text, found = re.subn(old, new, path.read_bytes().decode("latin-1"), count=times, flags=re.DOTALL)
    assert found, old
    path.write_bytes(text.encode("latin-1"))


def add_table(folder, name, file, fields_, records):
    """To the index only."""
    declared = element("ATTRIBUTTER", *(fields("TI", {"ATTR": own}) for own in fields_))
    listed = element("FIL", fields("TI", {"FILNAVN": file, "ANTPOSTER": records}))
    entry = element("TABELLINFO", fields("TI", {"TABELL": name}), declared, fields("TI", {"ANTFILER": 1}), listed)
    change(folder / "NOARKIH.XML", "</NOARK.IH>", lambda end: entry + end[0])
