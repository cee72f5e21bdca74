import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import click

from ingestgui import api
from ingestgui.cli.main import commands
from ingestgui.jobfile import parse_job

ROOT = Path(__file__).parents[2]


def test_the_wheel_runs_outside_the_checkout_with_its_resources(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = """
from PySide6.QtWidgets import QApplication
from ingestgui import places
from ingestgui.cli.main import commands
from ingestgui.gui.settings import Settings
from ingestgui.gui.window import Window
commands(["demo", "--to", "package"], standalone_mode=False)
application = QApplication([])
print(places.RESOURCES, Window(Settings(language="de")).menuBar().actions()[0].text())
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert "Intact" in result.stdout, result.stderr
    assert result.stdout.endswith(f"{tmp_path}/site/ingestgui/resources &Datei\n")


def test_every_command_and_option_is_documented():
    page = "\n".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    for name in commands.list_commands(None):
        command = commands.get_command(None, name)
        assert f"ingestgui {name}" in page
        assert [
            own.opts[0] for own in command.params if isinstance(own, click.Option) and own.opts[0] not in page
        ] == []


def test_the_public_api_is_documented():
    page = (ROOT / "docs/python-api.md").read_text("utf-8")
    assert [name for name in api.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_the_documented_job_is_a_valid_one():
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/job-file.md").read_text("utf-8"), re.DOTALL)[1]
    assert parse_job(text).tables[0].exclude_columns == ("phone",)


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
        assert [target for target in targets if not (page.parent / target).exists()] == [], page
