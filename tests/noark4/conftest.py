import shutil

import pytest

from tests.support.noark4 import Archive


@pytest.fixture(scope="session")
def consistent(tmp_path_factory):
    return Archive().write(tmp_path_factory.mktemp("noark4") / "uttrekk")


@pytest.fixture
def folder(consistent, tmp_path):
    return shutil.copytree(consistent, tmp_path / "uttrekk")
