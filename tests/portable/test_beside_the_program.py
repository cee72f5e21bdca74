"""The program as it runs from a stick. Python is told that it is the built program; all else is real."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from ingestgui.jobfile import load_job, save_job
from ingestgui.model.documentation import Attachment, Category
from ingestgui.model.job import Job
from ingestgui.package.temporary import TemporaryFolder
from ingestgui.portable.moving import Move, Place, follow_move

ROOT = Path(__file__).parents[2]
MAIN = "from ingestgui.__main__ import main; main()"
START = "from ingestgui import portable; portable.start()\n"


class Stick:
    def __init__(self, folder):
        self.program, self.computer = folder / "Stick é's" / "ingestgui", folder / "computer"
        self.home = self.program / "userdata"
        self.program.mkdir(parents=True)
        self.computer.mkdir()
        (self.program / "portable.txt").touch()

    def run(self, script, *arguments, status=0, **more):
        frozen = f"import sys; sys.frozen = True; sys.executable = {str(self.program / 'ingestgui')!r}\n"
        environment = {"HOME": str(self.computer), "TMPDIR": str(self.computer), "PYTHONPATH": str(ROOT), **more}
        command = [sys.executable, "-c", frozen + script, *map(str, arguments)]
        result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
        assert result.returncode == status, result.stderr
        return result

    def traces(self):
        return [path for path in self.computer.rglob("*") if path.is_file()]


@pytest.fixture
def stick(tmp_path):
    return Stick(tmp_path)


def test_the_demo_leaves_nothing_on_the_computer_and_never_loads_the_keyring(stick):
    script = "import atexit; atexit.register(lambda: print('keyring' in sys.modules))\n" + MAIN
    assert stick.run(script, "demo", "--no-window").stdout.endswith("False\n")
    assert {path.name for path in stick.home.iterdir()} == {"example", "ingestgui.log", "place.json", "temp"}
    assert [*stick.computer.iterdir(), *(stick.home / "temp").iterdir()] == []


def test_without_the_mark_the_users_profile_is_used(stick):
    (stick.program / "portable.txt").unlink()
    assert stick.run(START + "print(portable.home())").stdout.startswith(str(stick.computer))
    assert list(stick.program.iterdir()) == []


@pytest.mark.parametrize("elsewhere", [False, True])
def test_the_temporary_files_of_python_and_sqlite_lie_in_the_home(stick, tmp_path, elsewhere):
    script = """
import os, sqlite3, tempfile, pathlib
own, database = tempfile.TemporaryFile(), sqlite3.connect("")
database.execute("CREATE TABLE t AS SELECT zeroblob(9000000)")
print(*(os.readlink(link) for link in list(pathlib.Path("/proc/self/fd").iterdir()) if link.is_symlink()), sep="\\n")
"""
    home = tmp_path / "elsewhere" if elsewhere else stick.home
    opened = stick.run(START + script, INGESTGUI_HOME=str(home) * elsewhere).stdout.splitlines()
    assert [path.startswith(str(home / "temp")) for path in opened if path.endswith("(deleted)")] == [True, True]


def test_what_a_crash_has_left_is_removed_by_the_next_run_but_not_what_is_in_use(stick):
    running = TemporaryFolder(stick.home / "temp")
    crash = "import os, tempfile; tempfile.mkstemp(); os.kill(os.getpid(), 9)"
    stick.run(START + crash, status=-signal.SIGKILL)
    assert len(list(stick.home.glob("temp/*/tmp*"))) == 1
    stick.run(START)
    assert {path.stem for path in (stick.home / "temp").iterdir()} == {running.path.name}
    assert running.path.is_dir()
    running.remove()


def test_a_stick_that_cannot_be_written_to_is_said_so_and_nothing_stays(stick):
    stick.home.touch()  # unlike rights, this also stops an administrator
    result = stick.run(MAIN, "demo", "--no-window")
    assert "Intact" in result.stdout
    assert f"Warning: {stick.home} cannot be written to." in result.stderr
    assert list(stick.computer.iterdir()) == []


def test_the_window_on_such_a_stick_warns_in_the_language_that_the_stick_has_saved(stick):
    stick.home.mkdir()
    (stick.home / "temp").touch()
    (stick.home / "settings.json").write_text('{"language": "de"}')
    script = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog
from ingestgui.gui import app
def look():
    print(QApplication.activeModalWidget().text())
    QFileDialog(options=QFileDialog.Option.DontUseNativeDialog)
    QApplication.exit()
show = app.Window.show
app.Window.show = lambda window: (show(window), QTimer.singleShot(0, look))
"""
    assert "kann nicht geschrieben werden" in stick.run(script + MAIN, QT_QPA_PLATFORM="offscreen").stdout
    assert [path for path in stick.traces() if "fontconfig" not in path.parts] == []


def test_the_first_package_is_suggested_beside_the_program(stick):
    script = START + "from ingestgui.gui.settings import Settings; print(Settings.load().export_folder)"
    assert stick.run(script).stdout == f"{stick.program / 'packages'}\n"


def test_a_program_without_streams_still_exports(stick, tmp_path):
    stick.run("sys.stdin = sys.stdout = sys.stderr = None\n" + MAIN, "demo", "--no-window", "--to", tmp_path / "p")
    assert (tmp_path / "p" / "bagit.txt").exists()


def test_programs_that_it_starts_get_the_systems_libraries_and_temporary_folder(stick):
    script = START + "import os; print(os.environ['LD_LIBRARY_PATH'], os.environ['TMPDIR'])"
    result = stick.run(script, LD_LIBRARY_PATH="/ours:/theirs", LD_LIBRARY_PATH_ORIG="/theirs")
    assert result.stdout == f"/theirs {stick.computer}\n"


def test_the_built_program_is_its_own_crew(stick, sqlite, tmp_path):
    program = stick.program / "ingestgui"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ingestgui "$@"\n')
    program.chmod(0o755)
    sqlite.run("CREATE TABLE t (n INTEGER PRIMARY KEY)", "INSERT INTO t VALUES (1), (2), (3)")
    script = "from ingestgui.sources.sqlite import crew, source; crew.crew_size = source.crew_size = lambda _: 2\n"
    stick.run(script + MAIN, "export", "--source", sqlite.path, "--provenance=p", "--content=c", "--to", tmp_path / "p")
    assert "t was read by 2 processes" in (stick.home / "ingestgui.log").read_text()
    assert (tmp_path / "p/data/tables/t.csv").read_text() == "n\n1\n2\n3\n"


def test_settings_and_drafts_follow_the_program(stick):
    def job(program):
        attachment = Attachment(str(program / "manual.pdf"), next(iter(Category)))
        return Job(
            f"sqlite:///{program}/userdata/example/a.sqlite",
            attachments=(attachment,),
            since=str(program / "packages/a"),
        )

    def settings(program):
        recent = [{"path": str(program / "userdata/drafts/a.toml")}, {"path": f"{stick.program}-other/p"}]
        return {"recent": recent, "export_folder": str(program / "packages"), "author": str(stick.program)}

    def server(program):
        return Job(f"postgresql://u@db/d?sslrootcert={program}/ca.pem")

    old, new = stick.program, stick.computer / "moved"
    (stick.home / "drafts").mkdir(parents=True)
    follow_move(stick.home, old)
    (stick.home / "settings.json").write_text(json.dumps(settings(old)))
    (stick.home / "drafts/broken.toml").write_text("[")
    save_job(job(old), stick.home / "drafts/a.toml")
    save_job(server(old), stick.home / "drafts/b.toml")
    old.rename(new)
    follow_move(new / "userdata", new)
    assert json.loads((new / "userdata/settings.json").read_text()) == settings(new)
    assert [load_job(new / f"userdata/drafts/{name}.toml") for name in "ab"] == [job(new), server(new)]
    assert (new / "userdata/drafts/broken.toml").read_text() == "["


def test_a_path_elsewhere_on_the_drive_follows_only_if_the_file_has_moved(tmp_path):
    old = Place(*(str(tmp_path / "E" / part) for part in ("program/userdata", "program", "")))
    new = replace(old, **{name: path.replace(f"{os.sep}E", f"{os.sep}F") for name, path in vars(old).items()})
    for name in ("F/moved", "E/both", "F/both"):
        (tmp_path / name).mkdir(parents=True)
    followed = [Move(old, new)(str(tmp_path / "E" / name)) for name in ("moved", "both", "neither")]
    assert followed == [str(tmp_path / name) for name in ("F/moved", "E/both", "E/neither")]


@pytest.mark.parametrize("name", ["place.json", "settings.json"])
@pytest.mark.parametrize("content", [b"", b"\xff", b"[]", b'{"recent": [3]}', b'{"home": 1, "program": 2, "drive": 3}'])
def test_a_damaged_file_does_not_stop_the_start(tmp_path, name, content):
    follow_move(tmp_path, tmp_path / "old")
    (tmp_path / "settings.json").write_text('{"export_folder": "/x"}')
    (tmp_path / name).write_bytes(content)
    follow_move(tmp_path, tmp_path / "new")
    assert json.loads((tmp_path / "place.json").read_text())["program"] == str(tmp_path / "new")
