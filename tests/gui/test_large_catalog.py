"""The shortcuts that keep the window quick with thousands of tables give what the long way gives."""

import gc
import sqlite3
import weakref
from contextlib import closing

from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from ingestgui.appraisal.records.reach import reach_of
from ingestgui.gui.checks.choice_pane import CheckChoices
from ingestgui.gui.export.describe_step import DescribeStep
from ingestgui.gui.export.following import Following
from ingestgui.gui.export.searching import Search
from ingestgui.gui.kit.interpreter import Collector
from ingestgui.model.catalog import Catalog, Column, ForeignKey, Kind, SourceInfo, Table, TableName, TableType
from ingestgui.model.job import Relation, Selection
from ingestgui.model.patterns import matches

INFO = SourceInfo("", "", "", "", "", "")
quick = settings(max_examples=300, deadline=None, derandomize=True)
names = st.text("aAß.[, *", max_size=4)


def table_of(name, columns, keys=()):
    own = tuple(Column(column, "text", Kind.TEXT) for column in columns)
    return Table(TableName("", name), TableType.TABLE, own, foreign_keys=tuple(keys))


@quick
@given(st.text("aAsß.[, *?", max_size=5), names, st.lists(names, max_size=5))
def test_a_pattern_finds_the_same_columns_as_on_the_command_line(pattern, name, columns):
    table = table_of(name, [*columns, pattern])
    found = Search(pattern, Catalog(INFO, "", (table,)), pattern=True).columns(table, qualified=True)
    assert found == [own for own in table.columns if matches(pattern, own.name, f"{name}.{own.name}")]


numbers = st.integers(0, 6)
edges = st.tuples(numbers, st.sampled_from("ab"), numbers)
ticks = st.dictionaries(numbers, st.tuples(st.sampled_from([(), (), ("a",), ("b",)]), st.sampled_from([0, 0, 0, 1])))


@quick
@given(st.lists(edges, max_size=9), st.lists(st.tuples(edges, st.booleans()), max_size=3), st.lists(ticks, max_size=4))
def test_the_draft_reaches_the_same_tables_as_the_export(declared, stated, changes):
    def keys(child):
        return [ForeignKey((column,), TableName("", str(up)), ("id",)) for own, column, up in declared if own == child]

    catalog = Catalog(INFO, "", tuple(table_of(str(n), ["id", "a", "b"], keys(n)) for n in range(7)))
    relations = [Relation(str(own), (column,), str(up), ("id",), follow=on) for (own, column, up), on in stated]
    following = Following()
    for change in changes:
        chosen = {
            TableName("", str(n)): Selection(str(n), exclude_columns=out, master=bool(master))
            for n, (out, master) in change.items()
        }
        found = following.reach(catalog, chosen, relations)
        whole = reach_of(catalog, chosen, relations, following.potential.tables - chosen.keys())
        masters = {id_: Selection(id_.name, master=True) for id_, own in chosen.items() if own.master}
        assert following.potential.tables == reach_of(catalog, masters, relations).tables
        assert (found.masters, found.down, found.up, found.left_out) == (
            whole.masters,
            whole.down,
            whole.up,
            whole.left_out,
        )


def with_every_table_ticked(user, tmp_path, tables):
    with closing(sqlite3.connect(tmp_path / "many.sqlite")) as database:
        creations = (f"CREATE TABLE t{n} (id INTEGER PRIMARY KEY, created DATE);" for n in range(tables))
        database.executescript(f"BEGIN; {''.join(creations)} COMMIT;")
    user.connect(str(tmp_path / "many.sqlite"))
    actions = {action.text(): action for action in user.page.select_step.menu.actions()}
    actions["Tick every table"].trigger()
    return actions


def test_one_undo_brings_back_what_untick_everything_took(user, tmp_path):
    actions = with_every_table_ticked(user, tmp_path, 3)
    actions["Untick everything"].trigger()
    assert not user.page.draft.ticked
    actions["Undo the last tick"].trigger()
    assert len(user.page.draft.ticked) == 3


def test_tabs_are_built_when_shown_and_count_many_tables_in_the_background(user, tmp_path):
    with_every_table_ticked(user, tmp_path, 250)
    user.click("Next")
    assert not user.window.findChildren(CheckChoices)
    user.tab("Checks")
    user.click("Take all proposals (250)")
    assert {own.date_column for own in user.page.draft.job().tables} == {"created"}
    user.tab("Attachments")
    assert user.find("Attach files…", type(user.page.next_button))
    assert user.page.describe_step.attachments.checklist.cells.rows


def test_a_large_selection_outlives_a_change_of_theme_and_language(user, tmp_path):
    with_every_table_ticked(user, tmp_path, 1001)
    user.window.change("appearance", "dark")
    user.window.change("language", "de")
    step = user.page.select_step
    user.wait(lambda: step.model.groups and step.tree.isExpanded(step.model.index(0, 0)))
    user.tick("t0")
    assert (len(user.page.draft.job().tables), user.state("Tabellen")) == (1000, "PartiallyChecked")


def test_panes_that_are_painted_first_are_filled_afterwards(user, tmp_path):
    with_every_table_ticked(user, tmp_path, 1001)
    user.tab("Whole records")
    user.wait(lambda: user.page.select_step.records.master.count() == 1002)
    user.click("Next")
    user.tab("Checks")
    user.wait(lambda: len(user.window.findChild(CheckChoices).grid.cells.rows) == 1001)
    user.tab("Attachments")
    user.wait(lambda: user.page.describe_step.attachments.checklist.cells.rows)


def test_the_rail_knows_that_a_step_is_complete_before_it_is_built(user):
    user.open_example()
    assert not user.window.findChildren(DescribeStep)
    before = user.page.rail[2].icon().pixmap(30).toImage()
    assert before != user.page.rail[3].icon().pixmap(30).toImage()
    assert before == user.page.rail[0].icon().pixmap(30).toImage()


def test_tab_leads_to_a_reason_that_was_listed_while_its_tab_was_hidden(user, tmp_path):
    with_every_table_ticked(user, tmp_path, 3)
    user.tick("t0")
    user.tab("Reasons for leaving out")
    bar = user.page.select_step.table_panel.tabs.tabBar()
    bar.setFocus()
    user.qtbot.keyClick(bar, Qt.Key.Key_Tab)
    assert user.find("The whole table", QLineEdit).hasFocus()


def test_garbage_that_was_set_aside_is_collected_when_the_user_turns_away():
    class Ring:
        pass

    collector, ring = Collector(), Ring()
    ring.itself, alive = ring, weakref.ref(ring)
    try:
        for _ in range(2):
            collector.collected("stop", {"generation": 2})
        del ring
        gc.collect()
        assert alive()
        collector.sweep(Qt.ApplicationState.ApplicationInactive)
        assert not alive()
    finally:
        gc.unfreeze()
