"""A personnel database for the star model, and ways to judge a star package without the product."""

from collections import Counter
from contextlib import chdir

import duckdb
from lxml import etree

from tests.support.packages import Read, run

PERSONNEL = """
CREATE TABLE Countries (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE MaritalStatus (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE CareerGroups (code INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE Cadre (code INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE Organizations (code INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE SitContract (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE EndContMotives (code INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE Categories (code INTEGER PRIMARY KEY, name TEXT, career INTEGER REFERENCES CareerGroups);
CREATE TABLE Personnel (code TEXT PRIMARY KEY, name TEXT, born DATE, marital TEXT REFERENCES MaritalStatus,
    country TEXT REFERENCES Countries);
CREATE TABLE Contracts (id INTEGER PRIMARY KEY, person TEXT REFERENCES Personnel, situation TEXT REFERENCES SitContract,
    cadre INTEGER REFERENCES Cadre, organization INTEGER REFERENCES Organizations,
    motive INTEGER REFERENCES EndContMotives, category INTEGER REFERENCES Categories, unit TEXT, remarks TEXT);
CREATE TABLE Echelon (person TEXT REFERENCES Personnel, since DATE, step INTEGER, PRIMARY KEY (person, since));
CREATE TABLE AccessRights (person TEXT REFERENCES Personnel, room INTEGER, building INTEGER);
CREATE TABLE Trainings (id INTEGER PRIMARY KEY, person TEXT REFERENCES Personnel,
    organization INTEGER REFERENCES Organizations, CodCourse TEXT, CourseName TEXT, hours INTEGER);
INSERT INTO Countries VALUES ('NO', 'Norway'), ('PT', 'Portugal');
INSERT INTO MaritalStatus VALUES ('M', 'married'), ('S', 'single');
INSERT INTO CareerGroups VALUES (1, 'teaching');
INSERT INTO Cadre VALUES (1, 'permanent'), (2, 'never used');
INSERT INTO Organizations VALUES (10, 'Faculty'), (20, 'Library');
INSERT INTO SitContract VALUES ('A', 'active');
INSERT INTO EndContMotives VALUES (1, 'retired');
INSERT INTO Categories VALUES (1, 'lecturer', 1), (2, 'professor', 1);
INSERT INTO Personnel VALUES ('AA', 'Ana', '1960-01-02', 'M', 'PT'), ('BB', 'Bo', NULL, 'S', 'NO'),
    ('CC', '', NULL, NULL, 'XX');
INSERT INTO Contracts VALUES (1, 'AA', 'A', 1, 10, NULL, 2, 'Y', ''), (2, 'BB', NULL, 1, 99, 1, 1, 'M', NULL),
    (3, 'AA', 'A', 1, 20, NULL, 1, '?', 'a, "b"');
INSERT INTO Echelon VALUES ('AA', '1990-01-01', 1), ('AA', '1995-01-01', 2);
INSERT INTO AccessRights VALUES ('BB', 1, 0), ('BB', 1, 0);
INSERT INTO Trainings VALUES (1, 'AA', 10, 'Z1', 'First aid', 8), (2, 'BB', 10, 'A1', '', 4),
    (3, 'CC', 20, 'Z1', 'First aid', 8), (4, 'CC', 20, NULL, NULL, 1), (5, 'CC', 20, 'A1', NULL, 2);
"""
COURSES = '[[group]]\ntable = "Trainings"\nname = "Courses"\ncolumns = ["CodCourse", "CourseName"]\n'


class Star(Read):
    @property
    def model(self):
        return etree.parse(self.folder / "data/star/model.xml")

    @property
    def bus(self):
        return {own.get("factTable"): set(own.xpath("dimension/@name")) for own in self.model.iterfind("star")}

    def pick(self, title, *names):
        places = [self.header(title).index(name) for name in names]
        return [tuple(row[place] for place in places) for row in self.rows(title)]

    def assert_holds(self, original):
        """Puts each original table together again, as a reader of model.xml would."""
        model = self.model
        etree.XMLSchema(etree.parse(self.folder / "data/star/model.xsd")).assertValid(model)
        for title in original.resources:
            levels = model.xpath("table/level[@sourceTable=$title]", title=title)
            wanted = original.rows(title)
            assert any(self._rebuilt(level, original.header(title)) == wanted for level in levels), title
        return self

    def _rebuilt(self, level, names):
        table, at = level.getparent(), f"column[@level={level.get('number')}]"
        header, rows = self.header(table.get("name")), self.rows(table.get("name"))
        if key := level.get("key"):
            numbered = {int(row[header.index(key)]): row for row in rows}
            rows = [numbered[number] for number in sorted(numbered) if number]
        columns = {}
        for own in table.xpath(at):
            values = [row[header.index(own.get("name"))] for row in rows]
            if own.get("purpose") == "value":
                columns[own.get("sourceColumn")] = values
            for name in own.xpath("standsFor/@column"):
                members = self.pick(own.get("dimension"), name)
                columns[name] = [members[int(value)][0] for value in values]
        return list(zip(*map(columns.get, names), strict=True)) if columns.keys() == set(names) else None

    def assert_log_replays(self, original):
        """In a plain DuckDB, the script gives the very rows of each table."""
        model, written = self.model, Counter()
        with chdir(original.folder), duckdb.connect(config={"threads": 1}) as database:
            for action in model.xpath("log/action[sql]"):
                rows = database.execute(action.findtext("sql")).fetchall()
                if title := action.get("writes"):
                    assert [tuple(v if v is None else str(v) for v in row) for row in rows] == self.rows(title)
                    written[title] += 1
        assert written == Counter(list(self.resources))
        with chdir(original.folder), duckdb.connect(config={"threads": 1}) as database:
            database.execute((self.folder / "data/star/actions.sql").read_bytes().decode())


def star_of(original, folder, design=""):
    target = next(path for n in range(1000) if not (path := folder / f"star{n}").exists())
    (file := folder / f"{target.name}.toml").write_text(design, encoding="utf-8")
    run("star", original.folder, "--design", file, "--to", target)
    return Star(target)
