import pytest
from lab import find_chromium, jupyterlab
from playwright.sync_api import expect
from support import need

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def session():
    need(find_chromium(), "Chromium")
    # The order of a widget's changes follows the hash seed. This one puts a value before its range.
    with jupyterlab({"PYTHONHASHSEED": "1"}) as lab:
        yield lab


@pytest.fixture
def lab(session):
    yield session
    assert session.page.errors == []
    expect(session.page.locator(".netdg-error:visible")).to_have_count(0)
