"""Works out, off the UI thread, what the first tick, the first search and the tabs would otherwise wait for."""

from ingestgui.appraisal.records.reach import prepare_reach
from ingestgui.documentation.job_outline import whole_subjects
from ingestgui.export.compose import untouched_selections
from ingestgui.gui.appraisal.keys_pane import declared_keys
from ingestgui.gui.export.searching import folded_columns
from ingestgui.language import translate
from ingestgui.model.catalog import Catalog
from ingestgui.model.job import LANGUAGES
from ingestgui.model.text import say


def prepare(catalog: Catalog) -> None:
    catalog.derived(untouched_selections)
    catalog.derived(folded_columns)
    catalog.derived(declared_keys)
    catalog.derived(whole_subjects)
    prepare_reach(catalog)
    for code in LANGUAGES:
        translate(say("Tables"), code)  # reads the translations
