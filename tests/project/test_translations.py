import ast
import re
import string
import tomllib
from pathlib import Path

from ingestgui.language import stored, translate
from ingestgui.model.text import say

ROOT = Path(__file__).parents[2]
PARTS = [tomllib.loads(path.read_text("utf-8")) for path in sorted(ROOT.glob("resources/translations/de/*.toml"))]
GERMAN = {english: german for part in PARTS for english, german in part.items()}


def templates():
    found = {}
    for path in sorted((ROOT / "ingestgui").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_sentence = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("say", "_")
            if is_sentence and isinstance(node.args[0], ast.Constant):
                found.setdefault(node.args[0].value, path)
    for path in sorted((ROOT / "resources/templates").glob("*.html")):
        for text in re.findall(r'_\("([^"]+)"', path.read_text("utf-8")):
            found.setdefault(text, path)
    return found


def placeholders(template):
    return sorted(name for _, name, _, _ in string.Formatter().parse(template) if name)


def test_every_sentence_has_a_german_one_with_the_same_placeholders():
    assert templates().keys() == GERMAN.keys()
    assert [english for english, german in GERMAN.items() if placeholders(english) != placeholders(german)] == []


def test_a_sentence_from_a_protocol_is_translated_and_other_text_is_not():
    sentence = say("{columns} refers to “{parent}”, which is left out.", columns="a, {b}", parent="Name")
    assert translate(stored("".join(sentence)), "de") == translate(sentence, "de") != sentence
    assert "a, {b}" in translate(sentence, "de")
    assert translate(stored("Column “a” was added."), "de") == "Die Spalte „a“ ist hinzugekommen."
    assert translate("Tables", "de") == "Tables"


def test_the_ellipsis_is_one_character_and_follows_a_space_in_german():
    assert [text for pair in GERMAN.items() for text in pair if "..." in text] == []
    assert [german for german in GERMAN.values() if re.search(r"[^\W\d]…", german)] == []
    assert [english for english, german in GERMAN.items() if english.endswith("…") != german.endswith("…")] == []
