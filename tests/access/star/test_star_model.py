import zipfile
from decimal import Decimal

import pytest

from ingestgui.access.star import build
from ingestgui.model.documentation import Code, Meaning
from ingestgui.package.reader import open_package
from tests.support.databases import Sqlite
from tests.support.packages import DESCRIBED, edit, export, run, snapshot
from tests.support.stars import COURSES, PERSONNEL, Star, star_of


@pytest.fixture(scope="module")
def personnel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("personnel")
    with Sqlite(folder / "source.sqlite") as database:
        database.connection.executescript(PERSONNEL)
        units = Meaning("Contracts", "unit", "Of the duration", codes=(Code("Y", "year"), Code("M", "month's")))
        original = export(database, folder, meanings=(units, Meaning("Countries", "name", "In English")))
    run("note", original.folder, "--table", "Contracts", "--text", "Checked with the office")
    run("note", original.folder, "--table", "Countries", "--text", "As of 1990")
    return original


@pytest.fixture(scope="module")
def stars(personnel):
    return star_of(personnel, personnel.folder.parent, COURSES)


def test_tables_are_clustered_around_those_that_nothing_refers_to(stars):
    person = {"Personnel", "Countries", "MaritalStatus"}
    lookups = {"Categories", "CareerGroups", "Cadre", "Organizations", "SitContract", "EndContMotives"}
    assert {own.get("centralTable"): set(own.xpath("clusterMember/@table")) for own in stars.model.iter("star")} == {
        "Contracts": {"Contracts", *person, *lookups},
        "Echelon": {"Echelon", *person},
        "AccessRights": {"AccessRights", *person},
        "Trainings": {"Trainings", "Organizations", *person},
    }


def test_the_bus_matrix_shares_dimensions_and_has_the_group_of_columns(stars):
    contracts = ("Personnel", "SitContract", "EndContMotives", "Organizations", "Categories", "Cadre")
    assert stars.bus == {
        "fact_Contracts": {f"dim_{name}" for name in contracts},
        "fact_AccessRights": {"dim_Personnel"},
        "fact_Echelon": {"dim_Personnel"},
        "fact_Trainings": {"dim_Personnel", "dim_Organizations", "dim_Courses"},
    }
    assert stars.rows("dim_Courses") == [
        ("0", "true", None, None),
        ("1", "false", "Z1", "First aid"),
        ("2", "false", "A1", ""),
        ("3", "false", "A1", None),
    ]
    assert stars.pick("fact_Trainings", "Courses_key") == [("1",), ("2",), ("1",), ("0",), ("3",)]
    assert "CourseName" not in stars.header("fact_Trainings")


def test_a_dimension_holds_its_levels_with_their_keys(stars):
    assert stars.pick("dim_Personnel", "name", "country", "Countries_key", "Countries_code", "Countries_name") == [
        (None, None, "0", None, None),
        ("Ana", "PT", "2", "PT", "Portugal"),
        ("Bo", "NO", "1", "NO", "Norway"),
        ("", "XX", "0", None, None),
    ]
    table = stars.model.find("table[@name='dim_Personnel']")
    assert table.xpath("level/@sourceTable") == ["Personnel", "MaritalStatus", "Countries"]
    assert table.xpath("hierarchy/@levels") == ["1 2", "1 3"]


def test_null_and_orphan_keys_lead_to_the_unknown_member_and_keep_their_value(stars):
    columns = ("situation", "SitContract_key", "organization", "Organizations_key")
    assert stars.pick("fact_Contracts", *columns) == [
        ("A", "1", "10", "1"),
        (None, "0", "99", "0"),
        ("A", "1", "20", "2"),
    ]
    assert stars.rows("dim_Organizations")[0] == ("0", "true", None, None)
    assert [own.get("table") for own in stars.notices("star-unknown")] == ["fact_Contracts", "dim_Personnel"]


def test_codes_are_expanded_and_meanings_and_notes_follow_their_columns(stars):
    assert stars.pick("fact_Contracts", "unit", "unit_meaning") == [("Y", "year"), ("M", "month's"), ("?", None)]
    protocol = open_package(stars.folder).protocol
    meaning = protocol.meanings["dim_Personnel", "Countries_name"]
    assert (meaning.text, meaning.origin) == ("In English", "Unchanged from Countries.name of the original.")
    assert [(note.table, note.text) for note in protocol.notes] == [
        ("fact_Contracts", "Checked with the office"),
        ("", "Countries: As of 1990"),
    ]


def test_the_package_is_valid_names_the_old_seal_and_its_log_gives_its_rows(stars, personnel):
    stars.assert_valid().assert_holds(personnel).assert_log_replays(personnel)
    run("verify", stars.folder)
    seal = open_package(personnel.folder).protocol.seal
    assert stars.model.find("original").get("seal") == open_package(stars.folder).protocol.contents.star_of.seal == seal
    assert seal in (stars.folder / "data/README.txt").read_text()
    assert "level of dim_Personnel" in (stars.folder / "data/star/model.svg").read_text()
    assert len(stars.resources["fact_Contracts"]["schema"]["foreignKeys"]) == 6


def test_it_can_be_browsed_restored_and_written_as_siard_with_its_model(stars, tmp_path):
    sql = 'SELECT "Countries_name", count(*) FROM "fact_Contracts" JOIN "dim_Personnel" USING ("Personnel_key")'
    assert run("query", stars.folder, f"{sql} GROUP BY 1 ORDER BY 1").stdout.split()[1:] == ["Norway,1", "Portugal,2"]
    run("record", stars.folder, "--table", "fact_Trainings", "--key", "1", "--to", tmp_path / "record.html")
    assert "First aid" in (tmp_path / "record.html").read_text()
    run("restore", stars.folder, "--to", f"sqlite:///{tmp_path / 'restored.sqlite'}")
    run("siard", stars.folder, "--to", tmp_path / "star.siard")
    with zipfile.ZipFile(tmp_path / "star.siard") as file:
        assert file.read("header/star-model.xml") == (stars.folder / "data/star/model.xml").read_bytes()
        assert file.read("header/metadata.xml").count(b"<foreignKey>") == 11
    assert "dim_Courses" in run("tables", tmp_path / "star.siard").stdout


def test_a_star_package_is_no_basis_for_an_increment_a_disposal_or_another_star(stars, personnel, tmp_path):
    source = f"sqlite:///{personnel.folder.parent / 'source.sqlite'}"
    increment = ("export", "--source", source, *DESCRIBED, "--since", stars.folder)
    for command in (increment, ("star", stars.folder), ("disposal", stars.folder)):
        assert "is a star model" in run(*command, "--to", tmp_path / "new.sql", status=2).stderr


def test_the_proposal_is_shown_saved_corrected_and_run(personnel, tmp_path):
    before, file = snapshot(personnel.folder), tmp_path / "design.toml"
    shown = run("star", personnel.folder, "--save-design", file).stdout
    assert "Dimension dim_Personnel: Personnel → MaritalStatus; Personnel → Countries" in shown
    assert ["dim_Organizations", "x", "x"] in [line.split() for line in shown.splitlines()]
    edit(file, '    "AccessRights",\n', '    "Categories",\n')
    for parent, use in (("Countries", "snowflake"), ("Cadre", "plain")):
        start = f'parent = "{parent}"\nparent_columns = ["code"]\nuse = '
        edit(file, f'{start}"auto"', f'{start}"{use}"')
    run("star", personnel.folder, "--design", file, "--to", tmp_path / "star")
    star = Star(tmp_path / "star").assert_holds(personnel)
    assert star.bus["fact_Categories"] == {"dim_CareerGroups"}
    assert star.header("dim_Categories") == ["Categories_key", "is_unknown", "code", "name"]
    assert star.values("dim_Countries") == [None, "Norway", "Portugal"]
    assert (star.csv("Cadre"), star.csv("AccessRights")) == (personnel.csv("Cadre"), personnel.csv("AccessRights"))
    assert star.protocol.xpath("//table[@title='fact_Contracts']/foreignKey[@origin='source']/@parent") == ["Cadre"]
    assert snapshot(personnel.folder) == before
    assert "is never overwritten" in run("star", personnel.folder, "--save-design", file, status=2).stderr


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ('central = ["Contract"]', "Did you mean “Contracts”?"),
        ("centre = []", "The key “centre” is unknown."),
        ("central = [", "is not TOML"),
        ("central = " + "[" * 5000, "nested too deeply"),
        (COURSES.replace("CourseName", "Coursename"), "Did you mean “CourseName”?"),
        (COURSES + COURSES.replace('"Courses"', '"Again"'), "is in a group already"),
        ('[[relation]]\nchild = "Cadre"\ncolumns = ["a"]\nparent = "Cadre"\nparent_columns = ["a"]', "has no relation"),
    ],
)
def test_a_wrong_design_is_named_and_nothing_is_written(personnel, tmp_path, design, message):
    (tmp_path / "design.toml").write_text(design)
    result = run("star", personnel.folder, "--design", tmp_path / "design.toml", "--to", tmp_path / "star", status=2)
    assert message in result.stderr
    assert not (tmp_path / "star").exists()


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("fact_AccessRights", "ORDER BY t0.row_no", "LIMIT 1", "It has 1 rows instead of 2."),
        ("fact_Contracts", 't0."remarks"', "nullif(t0.remarks, '')", "remarks"),
        ("fact_Contracts", "coalesce(k1.row_no, 0)", "1", "Personnel_key"),
        ("fact_Contracts", "coalesce(k1.row_no, 0)", "0", "person"),
        ("fact_Contracts", "m7.meaning", "NULL", "unit_meaning"),
        ("dim_Personnel", 't2."name"', 'upper(t2."name")', "Countries_name"),
        ("dim_Courses", 't0."CourseName"', "nullif(t0.CourseName, '')", "Courses_key"),
    ],
)
def test_a_fault_in_what_was_written_fails_the_accounting_and_leaves_no_package(
    personnel, tmp_path, monkeypatch, table, old, new, message
):
    def faulty(own, *more, select=build.select_rows):
        return select(own, *more).replace(old, new) if own.name == table else select(own, *more)

    monkeypatch.setattr(build, "select_rows", faulty)
    (tmp_path / "design.toml").write_text(COURSES)
    result = run("star", personnel.folder, "--design", tmp_path / "design.toml", "--to", tmp_path / "star", status=1)
    assert "not fully accounted for" in result.stderr
    assert message in result.stderr
    assert not (tmp_path / "star").exists()


@pytest.mark.parametrize(
    ("name", "engine", "money"),
    [
        ("chinook", "sqlite", [("InvoiceLine", "fact_InvoiceLine", "UnitPrice"), ("Invoice", "dim_Invoice", "Total")]),
        ("sakila", "mariadb", [("payment", "fact_payment", "amount"), ("film", "dim_film", "replacement_cost")]),
    ],
)
def test_the_samples_lose_no_row_and_no_money(sample, tmp_path, name, engine, money):
    original = export(sample(name, engine), tmp_path)
    star = star_of(original, tmp_path).assert_holds(original)
    for old, new, column in money:
        total = sum(map(Decimal, original.values(old, original.header(old).index(column))))
        assert sum(Decimal(value or 0) for (value,) in star.pick(new, column)) == total > 0
    if name == "sakila":
        assert star.bus["fact_payment"] == {"dim_customer", "dim_staff", "dim_rental"}
        assert star.bus["fact_rental"] == {"dim_customer", "dim_staff", "dim_inventory"}
        assert star.model.xpath("relation[@child='store' and @parent='staff']/@outcome") == ["snowflake"]
