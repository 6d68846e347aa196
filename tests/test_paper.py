"""The paper's figures and what it says in words. The numbers here are typed from the paper."""

import nbformat
import numpy as np
import pytest
from support import ROOT

import netdg_explore as nd
from netdg_explore import paper


@pytest.fixture(scope="module")
def results():
    return {1: paper.run(1, times=301), 2: paper.run(2, times=401)}


@pytest.mark.parametrize(
    ("experiment", "flux", "time", "counts"),
    [
        (1, "alpha-inside", 3, {"2": 0.75, "3": 0.25}),
        (1, "alpha-outside", 3, {"2": 0.7498, "3": 0.2502}),
        (2, "alpha-inside", 2.5, {"1": 0.0003}),
        (2, "max-flow", 2.5, {"1": 0.0414}),
        (2, "alpha-inside", 4, {"2": 0.8438, "3": 0.1562}),
        (2, "max-flow", 4, {"2": 0.875, "3": 0.125}),
    ],
)
def test_vehicle_counts(results, experiment, flux, time, counts):
    vehicles = results[experiment][flux].vehicles
    for road, count in counts.items():
        assert vehicles.sel(time=time, road=road) == pytest.approx(count, abs=5e-5)
    assert abs(vehicles.sum("road") - 1).max() < 1e-12


def test_only_alpha_outside_congests_road_1(results):
    ends = {flux: ds.density.sel(road="1")[:, -1] for flux, ds in results[1].items()}
    # Road 2's supply equals α × demand exactly, so degree 1's overshoot of 2e-5 there shows.
    assert round(float(ends["alpha-inside"].max()), 4) == 0.5
    monotone = paper.run(1, degree=0, times=301)["alpha-inside"]
    assert monotone.density.sel(road="1").max() <= 0.5 + 1e-12
    assert ends["alpha-outside"].sel(time=0.6) > 0.501


def test_max_flow_blocks_road_3_while_road_2_is_jammed(results):
    blocked, open_ = (results[2][f].sel(time=slice(0, 0.4)) for f in ("max-flow", "alpha-inside"))
    assert blocked.density.sel(road="2")[:, 0].min() > 1 - 1e-9
    assert blocked.entered.sel(road="3").max() < 1e-12
    assert open_.entered.sel(road="3", time=0.4) == pytest.approx(0.4 * 0.25 * 0.25)


def test_road_2_is_alike_under_both_fluxes_at_first(results):
    first, second = (ds.density.sel(road="2", time=slice(0, 1.25)) for ds in results[2].values())
    np.testing.assert_allclose(first, second, atol=2e-3)


def test_the_table_notices_a_wrong_flux(results):
    right = results[2]
    assert paper.table(2, right).agrees.all()
    wrong = paper.table(2, {**right, "max-flow": right["alpha-inside"]})
    assert wrong.agrees.tolist() == [True] * 4 + [False] * 3 + [True]


@pytest.mark.parametrize("stepper", ["ab2", "ab3"])
def test_the_papers_own_steppers_reach_the_limit_of_experiment_2(stepper):
    ds = nd.solve(nd.gallery.network("jammed-branch"), 4, stepper=stepper, cells=150, dt=1e-4)
    assert ds.vehicles.sel(road="3")[-1] == pytest.approx(5 / 32, abs=1e-4)


@pytest.fixture(scope="module")
def plain_scheme():
    """The scheme in plain NumPy, which the course builds without the package."""
    cells = nbformat.read(ROOT / "notebooks/05b-write-the-solver.ipynb", 4).cells
    source = "\n".join(cell.source for cell in cells if "scheme" in cell.metadata.get("tags", []))
    exec(source, names := {})
    return names


@pytest.mark.long(but="1-alpha-outside|2-")
@pytest.mark.parametrize(
    ("experiment", "flux"),
    [(1, "alpha-inside"), (1, "alpha-outside"), (2, "alpha-inside"), (2, "max-flow")],
)
def test_every_cell_matches_an_independent_implementation(results, plain_scheme, experiment, flux):
    density, rule = results[experiment][flux].density, plain_scheme[flux.replace("-", "_")]
    expected = plain_scheme["solve_fork"](density.values[0], rule, t_end=1.2)
    np.testing.assert_allclose(density.sel(time=1.2), expected, atol=1e-10, rtol=0)
