import gc
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from ingestgui.api import export_job
from ingestgui.demo import example_job
from tests.support import databases, servers

os.environ["QT_QPA_PLATFORM"] = os.environ.get("INGESTGUI_TEST_PLATFORM", "offscreen")
os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would search all tests and libraries for cycles


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("INGESTGUI_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipping is not allowed here: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("INGESTGUI_HOME", str(folder))
    monkeypatch.delenv("INGESTGUI_PASSWORD", raising=False)
    return folder


def _server(kind):
    try:
        server = kind()
    except servers.NotInstalled as missing:
        pytest.skip(str(missing))
    yield server
    server.stop()


@pytest.fixture(scope="session")
def postgresql_server():
    yield from _server(servers.Postgresql)


@pytest.fixture(scope="session")
def mariadb_server():
    yield from _server(servers.Mariadb)


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    def make(engine, options=""):
        if engine == "sqlite":
            return databases.Sqlite(tmp_path_factory.mktemp("source") / "source.sqlite")
        return databases.OnServer(request.getfixturevalue(f"{engine}_server"), options)

    return make


@pytest.fixture(params=databases.ENGINES)
def database(request, new_database):
    with new_database(request.param) as own:
        yield own


@pytest.fixture(params=databases.SERVERS)
def on_server(request, new_database):
    with new_database(request.param) as own:
        yield own


@pytest.fixture
def sqlite(new_database):
    with new_database("sqlite") as own:
        yield own


@pytest.fixture
def postgresql(new_database):
    with new_database("postgresql") as own:
        yield own


@pytest.fixture
def mariadb(new_database):
    with new_database("mariadb") as own:
        yield own


@pytest.fixture(scope="session")
def sample(new_database):
    """Chinook or Sakila on an engine, loaded once."""
    loaded = {}

    def load(name, engine):
        if (name, engine) not in loaded:
            loaded[name, engine] = databases.load_sample(name, new_database(engine))
        return loaded[name, engine]

    yield load
    for own in loaded.values():
        own.close()


@pytest.fixture(scope="session")
def example_home(tmp_path_factory):
    """Generating the example's database takes longer than exporting it."""
    folder = tmp_path_factory.mktemp("example")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INGESTGUI_HOME", str(folder))
        example_job()
    return folder


@pytest.fixture
def package(tmp_path, home, example_home):
    """A fresh package of the built-in example."""
    shutil.copytree(example_home, home, dirs_exist_ok=True)
    return export_job(example_job(), tmp_path / "package").folder
