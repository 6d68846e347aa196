import pytest
from lab import find_chromium, jupyterlab
from playwright.sync_api import expect
from support import need

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def session():
    need(find_chromium(), "Chromium")
    with jupyterlab() as lab:
        yield lab


@pytest.fixture
def lab(session):
    yield session
    assert session.page.errors == []
    expect(session.page.locator(".netdg-error:visible")).to_have_count(0)
