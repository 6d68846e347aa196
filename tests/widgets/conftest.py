import asyncio

import pytest

import netdg_explore as nd


@pytest.fixture
def explore():
    opened = []
    yield lambda *args, **options: opened.append(nd.explore(*args, **options)) or opened[-1]
    for explorer in opened:
        explorer.close()


@pytest.fixture(autouse=True)
def no_event_loop():
    """Playwright leaves its loop marked as running, and a slow solve would take it for a kernel."""
    loop = asyncio._get_running_loop()
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(loop)
