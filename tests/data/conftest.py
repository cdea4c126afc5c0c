import pytest

from tests.data.panels import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
