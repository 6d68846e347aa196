import pytest

import netdg_explore as nd


@pytest.fixture
def explore():
    opened = []
    yield lambda *args, **options: opened.append(nd.explore(*args, **options)) or opened[-1]
    for explorer in opened:
        explorer.close()
