"""Runs ingestgui from a checkout, in a virtual environment that this script makes and keeps up to date.

    python3 packaging/start.py demo       any arguments go on to ingestgui
    python3 packaging/start.py test       any further arguments go on to pytest
    python3 packaging/start.py lint       ruff, mypy and import-linter
    python3 packaging/start.py benchmark [NAME] [OPTION]...   a module in benchmarks/; by default export_speed
    python3 packaging/start.py portable   build the self-contained folder in dist/, and test it; --help has the options

INGESTGUI_VENV names another place for the environment than .venv. The portable build always has one of its own.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Whatever else is installed beside the product could end up in its folder.
OWN_VENV = ROOT / "build" / "portable" / "venv" if sys.argv[1:2] == ["portable"] else None
VENV = OWN_VENV or Path(os.environ.get("INGESTGUI_VENV") or ROOT / ".venv").absolute()
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")
OLDEST_PYTHON = (3, 11)
EXTRAS = {"test": "[test]", "benchmark": "[test]", "lint": "[test,lint]", "portable": "[portable]"}


def step(command: list[str], failure: str) -> None:
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(failure)


def prepare(extras: str) -> None:
    fingerprint = hashlib.sha256(f"{ROOT}{extras}".encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{fingerprint[:16]}"
    if stamp.exists():
        return
    print(f"Installing into {VENV}. This takes a minute, once.", file=sys.stderr)
    if not any(SCRIPTS.glob("pip*")):
        advice = "The virtual environment could not be made. On Debian or Ubuntu: sudo apt-get install python3-venv"
        step([sys.executable, "-m", "venv", str(VENV)], advice)
    install = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-compile",  # most modules of the libraries are never imported
        "--disable-pip-version-check",
        "--editable",
        f"{ROOT}{extras}",
    ]
    step(install, "The installation failed. It needs a network connection, or pip set up for a local mirror.")
    stamp.touch()


def commands_for(arguments: list[str]) -> list[list[str]]:
    task, rest = arguments[0], arguments[1:]
    if task == "test":
        return [[PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *rest]]
    if task == "benchmark":
        name = rest.pop(0) if rest and not rest[0].startswith("-") else "export_speed"
        return [[PYTHON, "-m", f"benchmarks.{name}", *rest]]
    if task == "portable":
        return [[PYTHON, "-E", str(ROOT / "packaging" / "bundle.py"), *rest]]
    ruff = [PYTHON, "-m", "ruff"]
    mypy = [PYTHON, "-m", "mypy", "--num-workers=auto"]
    return [[*ruff, "check"], [*ruff, "format", "--check"], mypy, [str(SCRIPTS / "lint-imports")]]


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(f"ingestgui needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    extras = EXTRAS.get(arguments[0], "") if arguments else ""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process would compile what it imports anew
    prepare(extras)
    if extras:
        statuses = (subprocess.call(command, cwd=ROOT) for command in commands_for(arguments))
        return next(filter(None, statuses), 0)
    program = [str(SCRIPTS / "ingestgui"), *arguments]
    if os.name != "nt":
        os.execv(program[0], program)  # so that signals reach the program itself
    return subprocess.call(program)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
