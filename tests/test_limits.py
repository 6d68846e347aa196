"""Over-size input is refused before it is built. A process with 2 GB stands for a small machine."""

import os
import subprocess
import sys

import pandas as pd
import pytest

import netdg_explore as nd

CASES = """
import itertools, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import netdg_explore as nd
folder, ramp = sys.argv[1], nd.gallery.network("on-ramp")
for attempt in (
    lambda: nd.read_tables(folder + "/link.csv"),
    lambda: nd.read_gmns(folder),
    lambda: nd.read_tntp(folder, length_unit="km", time_unit="min"),
    lambda: nd.read_osmnx(folder + "/big.graphml"),
    lambda: nd.sweep(ramp, 1, {"demand": range(10**9)}),
    lambda: nd.sweep(ramp, 1, {"demand": itertools.count()}),
    lambda: nd.sweep(ramp, 1, {"demand": range(10**5)}, times=5000),
    lambda: nd.solve(ramp, 1, times=range(10**9)),
    lambda: nd.gallery.network("grid-town", size=10**5),
    lambda: nd.gallery.network("signalised-corridor", signals=10**9),
):
    try:
        attempt()
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_refusals_come_before_the_memory_runs_out(tmp_path):
    rows = 4_000_000  # Parsing so many would take more than the cap.
    (tmp_path / "link.csv").write_text("link_id,from_node_id,to_node_id\n" + "10,20,30\n" * rows)
    (tmp_path / "big_net.tntp").write_text("10 20 30 40 50 ;\n" * rows)
    (tmp_path / "big.graphml").write_text('<edge source="10" target="20"/>' * rows)
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    told = subprocess.check_output([sys.executable, "-c", CASES, tmp_path], env=env, text=True)
    assert ["limit" in line for line in told.splitlines()] == [True] * 10


def test_a_data_frame_has_the_same_limit():
    links = pd.DataFrame({"from_node": range(300_001), "to_node": 0})
    with pytest.raises(ValueError, match=r"links table has more rows than the limit of 300,000"):
        nd.read_tables(links)


def test_a_spreadsheets_empty_rows_do_not_count(tmp_path):
    (path := tmp_path / "links.csv").write_text("from,to,length\na,b,1\n" + ",,\n" * 400_000)
    assert len(nd.read_tables(path).roads) == 1
