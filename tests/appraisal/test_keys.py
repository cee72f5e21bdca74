import pytest

from ingestgui.appraisal.stock import Effort
from tests.support import keyless
from tests.support.keyless import appraised, named, suggested
from tests.support.oracle import oracle_url  # noqa: F401


def keys(appraisal):
    return {own.table.name: own.columns for own in appraisal.primary_keys}


def overlaps(appraisal):
    return {named(own.relation.child, own.relation.key): own.overlap for own in appraisal.relations}


@pytest.mark.parametrize("primary_keys", [True, False])
@pytest.mark.parametrize(("name", "engine"), [("chinook", "sqlite"), ("sakila", "mariadb"), ("sakila", "postgresql")])
def test_nine_in_ten_relations_are_found_and_nine_in_ten_found_are_right(sample, name, engine, primary_keys):
    appraisal, declared = appraised(sample(name, engine).url, foreign_keys=False, primary_keys=primary_keys)
    found = suggested(appraisal)
    assert len(found & declared) >= 0.9 * max(len(declared), len(found))


def test_removed_primary_keys_come_back_and_declared_relations_are_not_suggested(sample):
    url = sample("chinook", "sqlite").url
    whole = appraised(url)[0]
    assert (whole.relations, whole.primary_keys, len(whole.overlaps)) == ((), (), 11)
    bare = appraised(url, foreign_keys=False, primary_keys=False)[0]
    assert keys(bare) == {table.name: table.primary_key for table in whole.catalog.tables}


@pytest.mark.parametrize("build", [keyless.german, keyless.cryptic])
def test_german_and_cryptic_schemas_give_their_relations_and_no_others(build, tmp_path):
    true = build(tmp_path / "s.sqlite")
    assert suggested(appraised(str(tmp_path / "s.sqlite"))[0]) == true


def test_a_delivery_of_text_has_keys_and_orphans_that_differ_only_in_case_or_spaces(tmp_path):
    (tmp_path / "aemter.csv").write_text("kuerzel;name\nJA;Jugendamt\nSA;Sozialamt\nBA;Bauamt\n")
    (tmp_path / "akten.csv").write_text(
        "akte_nr;amt\n"
        + "".join(f"{n};{amt}\n" for n, amt in enumerate(["JA", "SA", "BA"] * 3 + ["ja", "SA ", "XX", ""], 1))
    )
    (tmp_path / "blaetter.csv").write_text(
        "akte_nr;blatt;text\n" + "".join(f"{n};{m};x y\n" for n in range(1, 14) for m in (1, 2))
    )
    found = appraised(str(tmp_path))[0]
    assert keys(found) == {"aemter": ("kuerzel",), "akten": ("akte_nr",), "blaetter": ("akte_nr", "blatt")}
    assert {name: (own.orphans, own.near) for name, own in overlaps(found).items()} == {
        "akten.amt>aemter": (3, 2),
        "blaetter.akte_nr>akten": (0, 0),
    }


@pytest.mark.parametrize("limit", [400, 100])
def test_a_parent_outside_the_sample_makes_no_orphan(database, limit):
    database.run(
        f"CREATE TABLE client AS SELECT n AS id FROM {database.numbers(3000)}",
        f"CREATE TABLE visit AS SELECT n AS id, 2950 + n % 52 AS client_id FROM {database.numbers(90)}",
    )
    own = overlaps(appraised(database.url, effort=Effort(limit))[0])["visit.client_id>client"]
    assert (own.orphans, own.exact) == (1, True)


def test_orphans_of_a_sampled_child_are_not_called_exact_and_a_late_repeat_spoils_a_key(sqlite):
    sqlite.run(
        f"CREATE TABLE client AS SELECT min(n, 499) AS id FROM {sqlite.numbers(500)}",
        f"CREATE TABLE visit AS SELECT n % 400 + 1 AS client_id FROM {sqlite.numbers(3000)}",
    )
    found = appraised(sqlite.url, effort=Effort(100))[0]
    assert not overlaps(found)["visit.client_id>client"].exact
    assert not found.relations[0].sure
    assert "client" not in keys(found)


def test_numbers_meet_whatever_their_types(postgresql):
    postgresql.run(
        "CREATE TABLE fall AS SELECT n::numeric(9,2) AS id FROM generate_series(1, 9) n",
        "CREATE TABLE notiz AS SELECT n % 9 + 1 AS fall_id FROM generate_series(1, 30) n",
    )
    assert overlaps(appraised(postgresql.url)[0])["notiz.fall_id>fall"].orphans == 0


def test_columns_that_are_only_numbered_are_not_matched_by_name(sqlite):
    for table, rows in (("T01", 40), ("T02", 25), ("T03", 9)):
        sqlite.run(
            f"CREATE TABLE {table} AS SELECT n AS F01, n % 5 + 1 AS F02, n % 3 + 1 AS F03 FROM {sqlite.numbers(rows)}"
        )
    assert suggested(appraised(sqlite.url)[0]) == set()


def test_oracle_is_appraised_through_its_driver(oracle_url, monkeypatch):  # noqa: F811
    monkeypatch.setenv("INGESTGUI_PASSWORD", oracle_url[1])
    appraisal, declared = appraised(oracle_url[0], foreign_keys=False)
    assert not [own.problem for own in appraisal.profiles.values() if own.problem]
    assert len(suggested(appraisal) & declared) >= 0.9 * len(declared) > 0
