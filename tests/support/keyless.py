"""Generated databases without declared foreign keys, and the relations that they really have."""

import random
import re
import sqlite3
from dataclasses import replace

from ingestgui.appraisal.run import appraise, stored_tables
from ingestgui.appraisal.stock import Effort, SourceStock
from ingestgui.model.progress import CancelToken
from ingestgui.sources.registry import open_source
from tests.support.databases import SHARED


def named(child, key):
    return f"{child.name}.{'+'.join(key.columns)}>{key.parent.name}"


def appraised(url, *, foreign_keys=True, primary_keys=True, effort=None):
    """The appraisal, blind to the keys that are switched off, and the relations that the source declares."""
    cancel = CancelToken()
    with open_source(url, None, cancel) as source:
        catalog = source.catalog()
        declared = {named(table.id, key) for table in catalog.tables for key in table.foreign_keys}
        hidden = {
            name: () for name, kept in (("foreign_keys", foreign_keys), ("primary_key", primary_keys)) if not kept
        }
        catalog = replace(catalog, tables=tuple(replace(table, **hidden) for table in catalog.tables))
        return appraise(SourceStock(source, catalog, cancel), stored_tables(catalog), effort or Effort()), declared


def suggested(appraisal):
    return {named(own.relation.child, own.relation.key) for own in appraisal.relations}


class Builder:
    """A column is a list of values, a function of the row's number, or "parent.column" for a reference."""

    def __init__(self, path):
        self.connection, self.random = sqlite3.connect(path), random.Random(1)
        self.values, self.relations = {}, set()

    def table(self, table, rows, /, **columns):
        for column, rule in columns.items():
            if isinstance(rule, str):
                self.relations.add(f"{table}.{column}>{rule.partition('.')[0]}")
                cells = self.random.choices(self.values[rule], k=rows)
            else:
                cells = [rule(n) for n in range(1, rows + 1)] if callable(rule) else self.random.choices(rule, k=rows)
            self.values[f"{table}.{column}"] = cells
        cells = [self.values[f"{table}.{column}"] for column in columns]
        types = ({int: "INTEGER", float: "REAL"}.get(type(own[-1]), "TEXT") for own in cells)
        self.connection.execute(f"CREATE TABLE {table} ({', '.join(map(' '.join, zip(columns, types, strict=True)))})")
        self.connection.executemany(
            f"INSERT INTO {table} VALUES ({','.join('?' * len(cells))})", zip(*cells, strict=True)
        )

    def finish(self, *statements):
        for statement in statements:
            self.connection.execute(statement)
        self.connection.commit()
        self.connection.close()
        return self.relations


def text(n):
    return f"Text {n}"


def german(path):
    b = Builder(path)
    b.table("tblLänder", 16, Kürzel=lambda n: f"L{chr(64 + n)}", Bezeichnung=text)
    b.table("Aemter", 7, ID=int, Bezeichnung=text)
    b.table("Status", 4, Nr=int, Bezeichnung=text)
    b.table("Sachbearbeiter", 30, SB_NR=int, Nachname=text, AmtID="Aemter.ID", Vorgesetzter=[1, 2, 3])
    b.table(
        "tblKunden",
        400,
        KD_NR=lambda n: 1000 + n,
        Vorname=text,
        Land="tblLänder.Kürzel",
        Kinder=range(5),
        Betreuer="Sachbearbeiter.SB_NR",
        Bemerkung=[None],
    )
    b.table("Artikelstamm", 90, ArtNr=lambda n: f"A-{n:04}", Bezeichnung=text, Bestand=range(1, 91))
    b.table(
        "Aufträge",
        900,
        AuftragsNr=int,
        fk_kunde="tblKunden.KD_NR",
        status_id="Status.Nr",
        angelegt_von="Sachbearbeiter.SB_NR",
        Monat=range(1, 13),
        Priorität=range(1, 5),
    )
    b.table(
        "Positionen",
        1800,
        AuftragsNr=lambda n: (n + 1) // 2,
        Pos=lambda n: n % 2 + 1,
        ArtNr="Artikelstamm.ArtNr",
        Menge=range(1, 31),
    )
    b.table("Lieferungen", 600, LfdNr=int, AuftragsNr=range(1, 901), Pos=[1, 2], Tag=range(1, 31))
    b.table(
        "Rechnungen",
        700,
        id=int,
        kunde_id="tblKunden.KD_NR",
        Rechnungskunde="tblKunden.KD_NR",
        auftrag_nr="Aufträge.AuftragsNr",
        SB_NR_PRUEFUNG="Sachbearbeiter.SB_NR",
        Betrag=lambda n: n * 1.5,
    )
    b.table("Faelle", 200, FallID=int, KD_NR="tblKunden.KD_NR", Stufe=range(1, 8))
    b.table("Vermerke", 500, VermerkID=int, idFall="Faelle.FallID", Inhalt=text)
    b.relations |= {
        "Sachbearbeiter.Vorgesetzter>Sachbearbeiter",
        "Positionen.AuftragsNr>Aufträge",
        "Lieferungen.AuftragsNr+Pos>Positionen",
    }
    return b.finish(
        "CREATE TABLE tblKunden_bak AS SELECT * FROM tblKunden",
        "CREATE TABLE Faelle_20190301 AS SELECT * FROM Faelle LIMIT 150",
        "CREATE TABLE Mahnungen (id INTEGER, grund TEXT)",
    )


def cryptic(path):
    b = Builder(path)
    b.table("T010", 300, F01=lambda n: f"{chr(65 + n % 26)}{chr(65 + n // 26)}X", F02=text, F03=range(1, 6))
    b.table("T020", 120, F01=lambda n: n * 7 + n * n % 5, F02=text, F03=range(1, 13))
    b.table("T030", 500, F01=lambda n: 470000 + n, F02="T010.F01", F03="T020.F01", F04=range(3), F05=range(1990, 2020))
    b.table("T040", 85, F01=int, F02=text, F03=range(1, 4))
    b.table("T050", 2000, F01=int, F02="T030.F01", F03="T040.F01", F04=range(1, 11), F05=lambda n: n * 37 % 9001)
    b.table("T060", 12, F01=int, F02=text)
    b.table("PESSOAL", 150, codpessoal=lambda n: f"P{n:x}", nome=text)
    b.table("CTR", 400, nctr=int, codpessoal="PESSOAL.codpessoal", dur=range(1, 13), resp="PESSOAL.codpessoal")
    b.table("ZV_ABT", 9, ABTNR=int, TXT=text)
    b.table("ZV_BEW", 700, BEWNR=int, ABTNR="ZV_ABT.ABTNR", KZ1=range(1, 4), W1=lambda n: int(85 ** (n % 100 / 99)))
    return b.finish()


def many(path, tables=250, rows=8000):
    """Small lists and large tables of twelve columns, all numbered from 1."""
    b, names = Builder(path), []
    while len(names) < tables:
        name = "".join(b.random.choice("bdfgklmprtvz") + b.random.choice("aiou") for _ in range(4))
        if len(names) % 3 == 0:
            b.table(name, b.random.randint(3, 60), id=int, name=text)
        else:
            references = {f"{other}_id": f"{other}.id" for other in b.random.choices(names, k=3)}
            b.table(
                name,
                b.random.randint(rows // 20, 2 * rows),
                id=int,
                **references,
                title=text,
                remark=lambda n: text(n % 97),
                flag=range(2),
                f1=range(1, 6),
                f2=range(1, 13),
                amount=lambda n: n / 4,
                f3=lambda n: n * n % 99991,
                f4=lambda n: f"20{n % 25:02}-01-{n % 28 + 1:02}",
            )
        names.append(name)
    return b.finish()


def oracle_hr(path):
    """Oracle's sample schema, carried over to SQLite without its keys."""
    folder, connection, relations = SHARED / "databases" / "oracle-hr", sqlite3.connect(path), set()
    create, populate = ((folder / f"hr_{part}.sql").read_text("utf-8") for part in ("create", "populate"))
    for table, body in re.findall(r"CREATE TABLE (\w+)(.*?);", create, re.DOTALL):
        columns = re.findall(r"[(,]\s*(\w+)\s+((?:NUMBER|VARCHAR2|CHAR|DATE)\b(?:\([\d,]+\))?)", body)
        connection.execute(f"CREATE TABLE {table} ({', '.join(map(' '.join, columns)).replace('NUMBER', 'NUMERIC')})")
    for table, body in re.findall(r"ALTER TABLE (\w+)(.*?);", create, re.DOTALL):
        relations |= {
            f"{table}.{column}>{parent}"
            for column, parent in re.findall(r"FOREIGN KEY \((\w+)\)\s+REFERENCES (\w+)", body)
        }
    connection.create_function("TO_DATE", 2, lambda day, _form: "-".join(day.split("-")[::-1]))
    for statement in re.findall(r"INSERT INTO .*?\)\s*;", populate, re.DOTALL):
        connection.execute(statement)
    connection.commit()
    connection.close()
    return relations
