"""Each reader lists the options that it takes, and takes those that it lists."""

import inspect
import re

import networkx
import pytest
from support import ROOT
from tables import NET_HEADER, folder, links

import netdg_explore as nd

READERS = ["read_tables", "read_gmns", "read_osmnx", "read_tntp", "read_sumo"]


def needed_by(name, place):
    graph = networkx.DiGraph([(1, 2, {"length": 400, "highway": "primary"})])
    tntp = folder(place, x_net_tntp=f"{NET_HEADER} ;\n1 2 1800 3 2 ;\n")
    return {
        "read_tables": {"links": links(("a", "b", 1))},
        "read_gmns": {"folder": ROOT / "notebooks/river-town"},
        "read_osmnx": {"graph_or_graphml": graph},
        "read_tntp": {"folder": tntp, "length_unit": "km", "time_unit": "min"},
        "read_sumo": {"config_or_net": ROOT / "notebooks/high-street/high-street.sumocfg"},
    }[name]


@pytest.mark.parametrize("name", READERS)
def test_the_listed_defaults_are_the_real_ones(name, tmp_path):
    reader, needed = getattr(nd, name), needed_by(name, tmp_path)
    call = inspect.signature(reader).bind(**needed)
    call.apply_defaults()
    spelt_out, plain = reader(*call.args, **call.kwargs), reader(**needed)
    assert (spelt_out, spelt_out.notes) == (plain, plain.notes)


@pytest.mark.parametrize("name", READERS)
def test_the_docstring_follows_the_signature(name):
    reader = getattr(nd, name)
    documented = re.findall(r"^(\w+) : ", reader.__doc__, re.MULTILINE)
    assert documented == list(inspect.signature(reader).parameters)


@pytest.mark.parametrize("name", READERS)
def test_an_unknown_option_gets_the_nearest_name(name, tmp_path):
    with pytest.raises(ValueError, match=r"'quite' is unknown.*'quiet'"):
        getattr(nd, name)(**needed_by(name, tmp_path), quite=True)
