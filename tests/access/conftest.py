import shutil

import pytest

from ingestgui.api import export_job
from ingestgui.demo import example_job


@pytest.fixture(scope="session")
def exported_example(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INGESTGUI_HOME", str(tmp_path_factory.mktemp("home")))
        return export_job(example_job(), tmp_path_factory.mktemp("example") / "package").folder


@pytest.fixture
def package(exported_example, tmp_path):
    """A copy, which is far cheaper than an export. Nothing here needs the example's source or a seal of its own."""
    return shutil.copytree(exported_example, tmp_path / "package")
