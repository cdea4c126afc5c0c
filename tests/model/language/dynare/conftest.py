import pytest

from model import get_economy


@pytest.fixture
def read(tmp_path):
    """The economy of a model file with this text; `files` are written beside it."""

    def economy(text, observables=None, **files):
        for name, content in {"test_mod": text, **files}.items():
            (tmp_path / ".".join(name.rsplit("_", 1))).write_text(content, encoding="utf-8")
        return get_economy(tmp_path / "test.mod", observables)

    return economy
