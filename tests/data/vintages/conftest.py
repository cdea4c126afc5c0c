from tests.data.feeds.conftest import britain, providers, refresh, store, waits  # noqa: F401
