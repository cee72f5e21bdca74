"""The browser's core and its commands."""

import shutil
import tempfile
from dataclasses import replace
from decimal import Decimal

import pytest

from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.fields import reshaped
from ingestgui.access.browse.listing import Shortened
from ingestgui.access.browse.named import save_view
from ingestgui.access.browse.values import preview
from ingestgui.cli.browse import parse_condition
from ingestgui.model.errors import Cancelled, DamageError
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.model.view import Join, NamedView, Order, View
from ingestgui.package.folder import Folder
from ingestgui.package.reader import open_package
from ingestgui.package.update import append_event, new_event
from tests.support.browsing import DOCUMENT, PICTURE, office_package
from tests.support.packages import Read, edit, export, parse_csv, run, snapshot

NUMBERS = ["10", "9", "-1", "-10.5", "0.1", "0.1000000000000000000001", "0.0999999999999999999999", "1" + "0" * 50]


@pytest.fixture(scope="module")
def office(new_database, tmp_path_factory):
    return office_package(new_database, tmp_path_factory.mktemp("office"))


@pytest.fixture
def own(office, tmp_path):
    return Read(shutil.copytree(office.folder, tmp_path / "own"))


@pytest.fixture(scope="module")
def browser(office):
    with Browser(open_package(office.folder)) as own:
        yield own


@pytest.fixture(scope="module")
def typed(new_database, tmp_path_factory):
    with new_database("postgresql") as source:
        source.run(f"""
            CREATE TABLE t (id serial PRIMARY KEY, n numeric, i bigint, f float8, d date, s timestamp, z timestamptz, c time, b boolean, x bytea);
            INSERT INTO t (n) VALUES {", ".join(f"({number})" for number in NUMBERS)};
            UPDATE t SET i = 9007199254740993, f = 1e300, d = '2010-12-31', s = '2010-12-31 23:59:59.5', z = '2010-12-31 23:30+00', c = '09:00', b = true, x = '\\x00ff' WHERE id = 1;
            UPDATE t SET i = 9007199254740992, f = 2.5, d = 'infinity', s = '2010-12-31', z = '2011-01-01 00:30+00', c = '10:00:00.5', b = false, x = '' WHERE id = 2;
            UPDATE t SET i = 2, f = '-Infinity', d = '0044-03-15 BC', s = '2011-01-01' WHERE id = 3;
        """)
        with Browser(open_package(export(source, tmp_path_factory.mktemp("typed")).folder)) as own:
            yield own


def rows(browser, view, **more):
    listing, cancel = browser.listing(view), CancelToken()
    listing.prepare(unreported, cancel)
    return listing.page(0, listing.known, cancel, **more).rows


def ids(browser, view):
    return [int(row[0]) for row in rows(browser, view)]


def where(browser, table, text, **more):
    names = [field.name for field in browser.listing(View(table, **more)).shape.fields]
    return ids(browser, View(table, (parse_condition(text, names),), **more))


def browse(package, *options):
    return parse_csv(run("browse", package.folder, *options).stdout_bytes)


def test_every_table_comes_back_byte_for_byte_also_after_sorting(office):
    for title in office.resources:
        assert run("browse", office.folder, "--table", title).stdout_bytes == office.csv(title)
    assert browse(office, "--table", "client", "--sort", "id:desc")[1:] == office.rows("client")[::-1]
    assert run("browse", office.folder, "--table", "odd", "--sort", "id").stdout_bytes == office.csv("odd")


def test_any_page_of_a_long_table_is_the_right_one(browser, office):
    every, cancel = office.rows("long"), CancelToken()
    for view, expected in ((View("long"), every), (View("long", sort=(Order("n", True),)), every[::-1])):
        listing = browser.listing(view)
        listing.find(unreported, cancel)
        for start in (len(every) - 50, 0, 12_345):
            assert listing.page(start, 100, cancel).rows == expected[start : start + 100]


def test_equal_rows_keep_the_order_of_the_file(browser):
    assert ids(browser, View("long", sort=(Order("third", True),))) == sorted(range(1, 20_502), key=lambda n: -(n % 3))


@pytest.mark.parametrize(
    "view",
    [
        View("long", sort=(Order("third", True),)),
        View("long", search='"A",'),
        View("odd", sort=(Order("a < b"),), search="2"),
        View("single", (Condition("v", Operator.IS_NULL),)),
        View("entry", joins=(Join(("year", "no"), "file"),)),
    ],
)
def test_a_head_that_is_found_first_and_a_copy_change_no_row(office, browser, view, monkeypatch):
    expected = rows(browser, view)
    monkeypatch.setattr("ingestgui.access.browse.listing.MANY", 0)
    monkeypatch.setattr("ingestgui.access.browse.listing.HEAD", 2)
    with Browser(open_package(office.folder)) as other:
        assert rows(other, view) == expected
        other.speed_up(other.listing(view).shape.table, CancelToken())
        assert "read_parquet" in other._copies().source(other.listing(view).shape.table, CancelToken())
        assert rows(other, view) == expected


def test_numbers_sort_by_every_digit_and_nulls_come_last(typed):
    assert [row[1] for row in rows(typed, View("t", sort=(Order("n"),)))] == sorted(NUMBERS, key=Decimal)
    assert ids(typed, View("t", sort=(Order("i", True), Order("id", True)))) == [1, 2, 3, 8, 7, 6, 5, 4]
    assert ids(typed, View("t", sort=(Order("d"),)))[:3] == [3, 1, 2]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("n = 0.10", [5]),
        ("n between 0.1; 9", [2, 5, 6]),
        ("n in 1e1; -10.50; 0.1000000000000000000001", [1, 4, 6]),
        ("n > 1e49", [8]),
        ("i = 9007199254740993", [1]),
        ("i<2.4", [3]),
        ("i = 1.6", []),
        ("i < 1e60", [1, 2, 3]),
        ("f >= 2.5", [1, 2]),
        ("d < 1900-01-01", [3]),
        ("d = infinity", [2]),
        ("s = 2010-12-31", [1, 2]),
        ("s != 2010-12-31", [3]),
        ("s <= 2010-12-31", [1, 2]),
        ("s < infinity", [1, 2, 3]),
        ("s in 2011-01-01; 2010-12-31 23:59:59.50", [1, 3]),
        ("z = 2011-01-01 00:30+01:00", [1]),
        ("z > 2010-12-31 23:30", [2]),
        ("z = 2011-01-01", [2]),
        ("c > 10:00", [2]),
        ("b = false", [2]),
        ("x = 00FF", [1]),
        ("x is empty", [2]),
        ("b IS NOT NULL", [1, 2]),
    ],
)
def test_filters_go_by_meaning(typed, condition, expected):
    assert where(typed, "t", condition) == expected


def test_text_is_sorted_and_searched_without_case_and_is_never_sql(browser):
    assert ids(browser, View("client", sort=(Order("name"),))) == [4, 2, 1, 3, 5]
    assert ids(browser, View("client", search="ÄRGER")) == [2]
    assert ids(browser, View("client", search="a\u0308rger")) == [2]
    assert ids(browser, View("client", search="%")) == [3]
    assert ids(browser, View("client", search="b", search_column="state")) == [2]
    assert ids(browser, View("client", search="0d0a1a")) == []
    assert where(browser, "client", "name = Zed'); -- 50%") == [3]
    assert where(browser, "client", "name starts with BE") == [1]
    assert (where(browser, "client", "name is empty"), where(browser, "client", "name is null")) == ([4], [5])
    either = (Condition("id", Operator.EQUAL, ("1",)), Condition("name", Operator.IS_NULL))
    assert (ids(browser, View("client", either, match_any=True)), ids(browser, View("client", either))) == ([1, 5], [])


def test_a_mixed_column_has_its_numbers_first(browser):
    assert ids(browser, View("odd", sort=(Order("a < b"),)))[:2] == [3, 1]
    assert where(browser, "odd", "a < b = 12") == [1, 2]


def test_a_join_loses_and_doubles_no_row(office, browser):
    joins = (Join(("client",), "client"), Join(("year", "no"), "file"))
    assert where(browser, "entry", "client.name contains ärger", joins=joins) == [3]
    assert where(browser, "entry", "file.title = Twin", joins=joins) == []
    result = run("browse", office.folder, "--table", "entry", "--join", "client", "--join", "file")
    header, *found = parse_csv(result.stdout_bytes)
    assert [(row[0], row[header.index("client.name")], row[header.index("file.title")]) for row in found] == [
        ("1", "berta", "First"),
        ("2", "berta", "Second"),
        ("3", "Ärger", "First"),
        ("4", None, None),
        ("5", None, None),
    ]
    assert "not unique" in result.stderr and "Rows concerned: 2" in result.stderr


def test_meanings_stand_beside_their_codes_and_can_be_filtered(office, browser):
    header, *found = browse(office, "--table", "client", "--meanings", "--hide", "scan", "--sort", "state (meaning)")
    assert header == ("id", "name", "state", "state (meaning)", "boss")
    assert [row[2:4] for row in found[:4]] == [("B", "barred"), ("A", "taken on"), ("A", "taken on"), ("?", None)]
    assert where(browser, "entry", "client (meaning) = berta", meanings=True) == [1, 2]
    assert ids(browser, View("client", search="barred", meanings=True)) == [2]


def test_taking_a_join_away_takes_what_named_its_columns(office):
    view = View("entry", (Condition("client.id", Operator.IS_NULL),), sort=(Order("client.name"), Order("id")))
    assert reshaped(open_package(office.folder).protocol, view) == View("entry", sort=(Order("id"),))


def test_keys_lead_to_the_parent_and_to_the_children(office):
    assert browse(office, "--table", "entry", "--filter", "id = 2", "--parent", "file")[1:] == [("2001", "2", "Second")]
    assert [row[0] for row in browse(office, "--table", "client", "--row", 1, "--children", "entry")] == [
        "id",
        "1",
        "2",
    ]
    for row, reason in ((4, "is not in the package"), (5, "its key is NULL")):
        assert (
            reason
            in run("browse", office.folder, "--table", "entry", "--row", row, "--parent", "client", status=2).stderr
        )


def test_limit_offset_count_and_a_file(office, tmp_path):
    chosen = ("--table", "long", "--filter", "third = 0")
    assert [row[0] for row in browse(office, *chosen, "--offset", 2, "--limit", 2)] == ["n", "9", "12"]
    assert run("browse", office.folder, *chosen, "--count").stdout == "6833\n"
    run("browse", office.folder, *chosen, "--to", tmp_path / "rows.csv")
    assert parse_csv((tmp_path / "rows.csv").read_bytes())[1:] == office.rows("long")[2::3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--filter", "nmae = x"), "Did you mean “name”?"),
        (("--filter", "id = x"), "does not fit column “id”"),
        (("--filter", "id between 1"), "two values"),
        (("--filter", "id"), "is no condition"),
        (("--sort", "nothing"), "no column “nothing”"),
        (("--search", "a", "--search-column", "scan"), "binary"),
        (("--search", "\udcff"), "not valid text"),
        (("--join", "file"), "No key leads to “file”"),
        (("--children", "entry"), "Several rows match"),
    ],
)
def test_wrong_input_is_named(office, options, message):
    assert message in run("browse", office.folder, "--table", "client", *options, status=2).stderr


def test_a_very_long_value_is_shortened_only_for_showing(sqlite, tmp_path):
    sqlite.run(
        f"CREATE TABLE t AS SELECT n, iif(n = 9000, printf('%.*c', 3000000, 'x') || 'end', 'and') AS v FROM {sqlite.numbers(9001)}"
    )
    with Browser(open_package(export(sqlite, tmp_path).folder)) as browser:
        assert ids(browser, View("t", search="nd")) == list(range(1, 9002))
        ((_, start),) = rows(browser, View("t", search="END"), longest=5)
        assert isinstance(start, Shortened) and (start, start.length) == ("xxxxx", 3_000_003)
        assert len(rows(browser, View("t", search="END"))[0][1]) == 3_000_003


def test_values_are_previewed_and_extracted_exactly(own, browser, tmp_path):
    field, cancel = browser.listing(View("client")).shape.field("scan"), CancelToken()
    shown = [preview(browser.payload(cancel), browser.value(field, place, cancel)) for place in range(3)]
    assert (shown[0].image, shown[1].text, shown[2].is_text) == (PICTURE, DOCUMENT.decode(), False)
    extract = ("extract", own.folder, "--table", "client", "--column", "scan")
    for row, data in ((1, PICTURE), (2, DOCUMENT)):
        run(*extract, "--filter", f"id = {row}", "--to", tmp_path / str(row))
        assert (tmp_path / str(row)).read_bytes() == data
    assert "never overwritten" in run(*extract, "--row", 2, "--to", tmp_path / "1", status=2).stderr
    assert "inside a package" in run(*extract, "--row", 2, "--to", own.folder / "x", status=2).stderr
    assert "NULL" in run(*extract, "--row", 5, "--to", tmp_path / "x", status=2).stderr
    edit(own.folder / "data" / own.values("client", 3)[1], "letter", "litter")
    assert "was changed" in run(*extract, "--row", 2, "--to", tmp_path / "x", status=1).stderr
    assert not list(tmp_path.glob("x*"))


def test_a_changed_table_can_be_looked_at_but_not_saved(own, tmp_path):
    edit(own.folder / "data/tables/client.csv", "berta", "berti")
    with Browser(open_package(own.folder)) as browser:
        listing = browser.listing(View("client"))
        with pytest.raises(DamageError, match="was changed"):
            listing.prepare(unreported, CancelToken())
        with pytest.raises(DamageError, match="was changed"):
            browser.speed_up(listing.shape.table, CancelToken())
        assert listing.page(0, 9, CancelToken()).rows[0][1] == "berti"
    run("browse", own.folder, "--table", "entry", "--join", "client", "--to", tmp_path / "x.csv", status=1)
    assert not list(tmp_path.glob("x*"))


def test_nothing_is_left_behind_not_even_after_cancelling(office, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    before, cancel = snapshot(office.folder), CancelToken()
    with Browser(open_package(office.folder)) as browser:
        listing = browser.listing(View("long", sort=(Order("text"),)))
        browser.speed_up(listing.shape.table, cancel)
        with pytest.raises(Cancelled):
            listing.prepare(lambda _progress: cancel.cancel(), cancel)
        assert not listing.complete
    assert not list(tmp_path.iterdir()) and snapshot(office.folder) == before


def test_a_named_view_is_an_event_that_a_later_one_replaces_or_withdraws(own, tmp_path):
    conditions = (Condition("client.name", Operator.IN, ("berta", "", "<\0>")), Condition("no", Operator.IS_NULL))
    view = View(
        "entry", conditions, True, "e", "", (Order("id", True),), (Join(("client",), "client"),), True, ("year",)
    )
    run("browse", own.folder, "--table", "client", "--save-view", "<b>Hers")
    save_view(own.folder, "<b>Hers", view)
    assert open_package(own.folder).protocol.views == {"<b>Hers": view}
    assert [row[0] for row in browse(own, "--view", "<b>Hers")] == ["id", "2", "1"]
    assert "Joined with: client" in run("views", own.folder).stdout
    run("views", own.folder, "--remove", "<b>Hers")
    assert "has no view" in run("browse", own.folder, "--view", "<b>Hers", status=2).stderr
    assert "withdrawn · &lt;b&gt;Hers" in (own.folder / "report.html").read_text("utf-8")
    run("metadata", own.folder, "--format", "premis", "--to", tmp_path / "out")
    assert "Sorted by: id ↓" in (tmp_path / "out/premis.xml").read_text("utf-8")
    run("verify", own.assert_valid().folder)


def test_a_view_from_elsewhere_that_does_not_fit_is_refused(own):
    foreign = NamedView("Theirs", View("client", sort=(Order("1; DROP TABLE x"),)))
    append_event(Folder(own.folder), lambda _protocol: replace(new_event("view"), view=foreign))
    assert (
        "does not fit this package. There is no column"
        in run("browse", own.folder, "--view", "Theirs", status=2).stderr
    )


def test_a_read_only_package_says_why_it_keeps_no_view(own):
    (own.folder / "protocol.xml").chmod(0o444)
    assert "read-only" in run("browse", own.folder, "--table", "client", "--save-view", "v", status=3).stderr
