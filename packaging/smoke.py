"""Tries a portable folder as an agency's computer would: a copy in an awkward path, with no Python to be found."""

import json
import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import contents
import probe

_PASSED_ON = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "COMSPEC", "USERNAME")
_THE_COMPUTERS = ("HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP")
_DESCRIBED = ("--provenance", "Smoke test", "--content", "Invented")


class Failed(Exception):
    pass


def expect(holds: object, problem: object) -> None:
    if not holds:
        raise Failed(str(problem))


class Trial:
    def __init__(self, built: Path, work: Path) -> None:
        self.work, self.computer = work, work / "computer"
        self.folder = work / "Stick für Behörden" / "ingestgui"
        shutil.copytree(
            built, self.folder, symlinks=True, ignore=lambda at, _: contents.USERS_OWN if Path(at) == built else ()
        )
        self.package = work / "Paket é 1"
        self.computer.mkdir()
        self._environment = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
        self._environment |= dict.fromkeys((*_THE_COMPUTERS, "PATH"), str(self.computer))

    def run(self, *arguments: object, status: int = 0, program: str = "ingestgui") -> str:
        command = [str(own) for own in (self.folder / program, *arguments)]
        done = subprocess.run(
            command, cwd=self.work, env=self._environment, input=b"", capture_output=True, timeout=300
        )
        output = (done.stdout + done.stderr).decode()
        expect(done.returncode == status, f"{command} ended with {done.returncode}:\n{output}")
        expect("Traceback" not in output and "something unexpected" not in output, output + self.log())
        return output

    def log(self) -> str:
        path = self.folder / "userdata" / "ingestgui.log"
        return path.read_text("utf-8") if path.exists() else ""

    def export(self, source: Path, program: str = "ingestgui") -> Path:
        target = self.work / f"{source.stem} by {program}"
        self.run("export", "--source", source, *_DESCRIBED, "--to", target, program=program)
        return target

    @property
    def programs(self) -> list[str]:
        return ["ingestgui", *(["ingestgui-window"] if sys.platform == "win32" else [])]


def demo(trial: Trial) -> str:
    output = trial.run("demo", "--no-window", "--to", trial.package)
    expect(str(trial.package) in output, f"The path is garbled: {output}")
    seal = output.partition("Seal: ")[2].split()[0]
    verdict = json.loads(trial.run("verify", trial.package, "--seal", seal, "--json"))
    expect(verdict["intact"] and verdict["recorded"], verdict)
    return f"{verdict['files']} files exported and verified"


def inside(trial: Trial) -> str:
    order, answer = trial.work / "order.json", trial.work / "report.json"
    order.write_text(json.dumps({"modules": contents.own_modules(), "package": str(trial.package)}), "utf-8")
    report: dict[str, Any] = {}
    for program in trial.programs:
        trial.run("--probe", order, answer, program=program)
        report = json.loads(answer.read_bytes())
        answer.unlink()
        expect(not report["failures"], "\n".join(report["failures"]))
        expect(report["commands"] == probe.commands(), report["commands"])
        expect(report["keyrings"], "The keyring has no backends.")
        beside = [Path(own).is_relative_to(trial.folder / "userdata") for own in report["temporary"]]
        expect(beside == [True, True], report["temporary"])
        german = {"menu": "&Datei", "Qt's own": "Abbrechen", "page": "PackagePage", "drawn": True}
        expect(german.items() <= report["window"].items(), report["window"])
    for name in report["commands"]:
        expect(f"ingestgui {name}" in trial.run(name, "--help"), f"{name} has no help.")
    counts = f"{len(report['modules'])} modules, {len(report['commands'])} commands"
    return f"{counts}, the window in German on {report['window']['platform']}, {report['drivers']}"


def drivers(trial: Trial) -> str:
    """Each driver must get as far as a server of our own, which hangs up, and the failure must be explained."""
    calls: list[object] = []

    def hang_up(server: socket.socket) -> None:
        with suppress(OSError):
            while True:
                connection, caller = server.accept()
                calls.append(caller)
                connection.close()

    schemes = ("postgresql", "mysql", "oracle", "mssql")
    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=hang_up, args=(server,), daemon=True).start()
        for scheme in schemes:
            calls.clear()
            url = f"{scheme}://nobody:none@127.0.0.1:{server.getsockname()[1]}/none?connect_timeout=5"
            output = trial.run("tables", url, status=3)
            expect(calls, f"{scheme} did not call: {output}")
    return ", ".join(schemes)


def formats(trial: Trial) -> str:
    """By signature, and by the signatures for what is inside a container."""
    import openpyxl

    delivery = trial.work / "delivery"
    shutil.copytree(trial.package / "data" / "lobs", delivery)
    book = openpyxl.Workbook()
    for row in (("place", "number"), ("Łódź", 1)):
        book.worksheets[0].append(row)
    book.save(delivery / "book.xlsx")
    with zipfile.ZipFile(delivery / "archive.zip", "w") as archive:
        archive.writestr("text", "text")
    (delivery / "legacy.csv").write_bytes("Straße;Größe\nMühlenweg;1\nGärtnerstraße;2\n".encode("cp1252"))
    package = trial.export(delivery)
    tables = json.loads((package / "data" / "datapackage.json").read_bytes())["resources"]
    shown = "".join(trial.run("show", package, "--table", own["title"], "--rows", 1) for own in tables)
    expect("Łódź" in shown and "Mühlenweg" in shown, shown)
    listing = (package / "data" / "descriptions" / "files.csv").read_text("utf-8").splitlines()
    found = {line.split(",")[5] for line in listing if line.endswith(",signature")}
    expect({"fmt/214", "x-fmt/263"} < found, found)
    return " ".join(sorted(found))


def uses(trial: Trial) -> str:
    """What is done with a package later needs libraries that an export never loads."""
    work, package, sql = trial.work, trial.package, "SELECT count(*) AS clients FROM client"
    counted = trial.run("query", package, sql)
    for name in ("result.xlsx", "result.parquet"):
        trial.run("query", package, sql, "--to", work / name)
    trial.run("restore", package, "--to", f"sqlite:///{work / 'restored.sqlite'}")
    trial.run("siard", package, "--to", work / "archive.siard")
    trial.run("export", package / "data" / "job.toml", "--since", package, "--to", work / "increment")
    trial.run("merge", package, work / "increment", "--to", work / "merged")
    expect("No differences" in trial.run("diff", package, work / "merged"), "The merged package differs.")
    public = re.findall(r"age1\w+", trial.run("key-pair", "--to", work / "key.txt"))[0]
    trial.run("pack", work / "merged", "--recipient", public, "--to", work / "packed.tar.age")
    trial.run("unpack", work / "packed.tar.age", "--key", work / "key.txt", "--to", work / "arrived")
    for copy in (work / "arrived", trial.export(work / "restored.sqlite"), trial.export(work / "archive.siard")):
        expect(trial.run("query", copy, sql) == counted, f"{copy} has other rows.")
    return "queried, restored, as SIARD and back, merged, encrypted and unpacked"


def crew(trial: Trial) -> str:
    if (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1) < 2:
        return "NOT TRIED: this computer has one core"
    source, names = trial.work / "large.sqlite", ["id", *"abcdefghi"]
    rows = [(number, *[f"é{number}"] * 9) for number in range(1, 320_001)]
    with closing(sqlite3.connect(source)) as database, database:
        database.execute(f"CREATE TABLE t (id INTEGER PRIMARY KEY, {' TEXT, '.join(names[1:])} TEXT)")
        database.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(names))})", rows)
    expected = "".join(",".join(map(str, row)) + "\n" for row in (names, *rows)).encode()
    for times, program in enumerate(trial.programs, 1):
        expect((trial.export(source, program) / "data/tables/t.csv").read_bytes() == expected, "The rows differ.")
        expect(trial.log().count("t was read by") == times, f"No crew has read the table:\n{trial.log()}")
    return trial.log().splitlines()[-1].partition("INFO ")[2]


def moved(trial: Trial) -> str:
    before = trial.folder
    (before / "userdata" / "settings.json").write_text(json.dumps({"export_folder": str(before / "packages")}), "utf-8")
    trial.folder = before.parent.rename(trial.work / "Andere Clé") / before.name
    trial.run("verify", trial.package)
    settings = json.loads((trial.folder / "userdata" / "settings.json").read_bytes())
    expect(settings["export_folder"] == str(trial.folder / "packages"), settings)
    return "it runs, and its settings have followed"


def traces(trial: Trial) -> str:
    left = [*trial.computer.rglob("*"), *(trial.folder / "userdata" / "temp").iterdir()]
    expect(not left, f"Left behind: {left}")
    return "none in the user's or the temporary folders"


def smoke_test(built: Path) -> None:
    """Raises Failed."""
    with tempfile.TemporaryDirectory(prefix="smoke-", ignore_cleanup_errors=True) as work:
        trial = Trial(built, Path(work).resolve())
        for check in (demo, inside, drivers, formats, uses, crew, moved, traces):
            started = time.monotonic()
            print(f"{check.__name__}: {check(trial)} ({time.monotonic() - started:.1f} s)", flush=True)
