"""The DG solution itself: its values, its energy and its errors."""

import numpy as np
import pytest
import xarray as xr
from support import control, exact_wave, ring, wave

import netdg_explore as nd

FORK = nd.gallery.network("jammed-branch")


@pytest.mark.parametrize("degree", range(4))
def test_a_polynomial_is_kept_exactly(degree):
    shape = np.polynomial.Polynomial([0.3, 0.2, -0.15, 0.03][: degree + 1])
    # The solver lays these two out in the opposite order.
    roads = [
        nd.Road(n, 2, initial=shape, diagram=nd.Greenshields(v)) for n, v in (("a", 2), ("b", 1))
    ]
    network = nd.Network([*roads, nd.Road("c", 1, initial=0.5, diagram=nd.Greenshields(2))])
    options = {"cells": {"a": 3, "b": 5}, "degree": degree, "limiter": None, "times": [0]}
    ds = nd.solve(network, 1, coefficients=True, **options)
    x = np.linspace(0, 2, 12).reshape(3, 4)
    for road in "ab":
        np.testing.assert_allclose(nd.evaluate(ds, road, x), shape(x), atol=1e-14)
    assert nd.evaluate(ds, "c", 1) == 0.5
    energy = (shape**2).integ()(2) / 2
    np.testing.assert_allclose(nd.l2_energy(ds), [[energy, energy, 0.125]], atol=1e-14)


def test_the_polynomials_are_those_of_the_reported_density():
    ds = nd.solve(FORK, 2, cells=7, degree=2, positions=7000, times=8, coefficients=True, threads=2)
    for time in ds.time.values:
        fine = ds.sel(time=time, road="2")
        np.testing.assert_allclose(nd.evaluate(ds, "2", fine.x, time), fine.density, atol=1e-6)
    np.testing.assert_allclose(nd.l2_energy(ds), (ds.density**2).mean("position") / 2, atol=1e-6)
    plain = nd.solve(FORK, 2, cells=7, degree=2, positions=7000, times=8)
    xr.testing.assert_identical(ds.drop_dims(["cell", "legendre"]), plain)


def test_a_face_takes_the_value_downstream():
    ds = nd.solve(FORK, 1, cells=4, coefficients=True)
    assert nd.evaluate(ds, "1", [0.5 - 1e-9, 0.5, 1], time=0).tolist() == [0, 1, 1]


def test_a_shock_loses_energy_at_the_exact_rate():
    # A standing shock between a and b dissipates (b − a)³ / 6, and the ends bring in as much.
    ds = nd.solve(ring(nd.Piecewise([0.5], [0.2, 0.8])), 0.5, cells=800, coefficients=True, times=2)
    lost = -nd.l2_energy(ds).diff("time").item()
    assert lost == pytest.approx(0.5 * 0.6**3 / 6, rel=0.01)


@pytest.mark.parametrize("exact", [lambda road, x: exact_wave(x, 0.1), None], ids=["exact", "fine"])
@pytest.mark.parametrize("degree", range(4))
def test_the_smooth_ring_shows_order_degree_plus_one(degree, exact):
    table = nd.convergence(
        ring(wave), 0.1, [30, 45, 120], exact=exact, degree=degree, limiter="bounds"
    )
    assert list(table) == ["L1", "L2", "Linf", "order", "seconds"]
    assert table.order[1:].tolist() == pytest.approx([degree + 1] * 2, abs=0.2)
    assert ((table.L1 < table.L2) & (table.Linf > table.L2) & (table.seconds > 0)).all()


def test_the_norms_are_those_of_the_polynomials_on_all_roads():
    ends = {"upstream": nd.Density(0.3), "initial": 0.3}
    steady = nd.Network([nd.Road("a", 1, **ends), nd.Road("b", 2, **ends)])
    table = nd.convergence(steady, 1, [3], exact=lambda road, x: 0.3 + x if road == "b" else 0.2)
    assert table.loc[3, ["L1", "L2", "Linf"]].tolist() == pytest.approx(
        [0.1 + 2, np.sqrt(0.01 + 8 / 3), 2]
    )


def test_a_network_with_shocks_converges_at_first_order():
    table = nd.convergence(FORK, 2, [20, 40, 80, 160], flux="max-flow", dt=1e-3)
    assert np.log2(table.L1[20] / table.L1[160]) / 3 == pytest.approx(1, abs=0.25)


def test_cells_for_some_roads():
    network = nd.gallery.network("on-ramp")
    default, own = (nd.solve(network, 9, cells=c, coefficients=True) for c in (None, {"ramp": 7}))
    counts = [ds.cell_road.to_series().value_counts().to_dict() for ds in (default, own)]
    assert counts[1] == counts[0] | {"ramp": 7}
    assert nd.solve(network, 9, cells={"ramp": 7}, dx=500).total_cells == 3 + 7 + 2
    assert nd.widgets.Setup(own).options["cells"] == {"ramp": 7}
    swept = nd.sweep(network, 9, {"cells": [{"ramp": 7}, {"ramp": 300}]})
    assert swept.density.notnull().all()
    explorer = nd.explore(network, 9, cells={"ramp": 7})
    dropdown = control(nd.widgets.SchemeControls(explorer.setup), "cells")
    for choice, total in ((5, 15), (0, own.total_cells)):
        dropdown.value = choice
        assert explorer.dataset.total_cells == total


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ds: nd.evaluate(ds, "4", 0), "Road '4' is unknown"),
        (lambda ds: nd.evaluate(ds, "1", [0, 1.1]), r"Road '1': x=1.1 is off"),
        (lambda ds: nd.evaluate(ds, "1", np.nan), "NaN"),
        (lambda ds: nd.evaluate(ds, "1", 0, 0.4), "nearest is at 0.5"),
        (lambda ds: nd.evaluate(nd.solve(FORK, 1), "1", 0), "coefficients=True"),
        (lambda ds: nd.l2_energy(FORK), "coefficients=True"),
        (lambda ds: nd.solve(FORK, 1, cells={"4": 2}), "road '4' is unknown"),
        (lambda ds: nd.solve(FORK, 1, cells={"1": 0}), "Road '1': cells"),
        (lambda ds: nd.solve(FORK, 1, coefficients="yes"), "coefficients"),
        (lambda ds: nd.solve(FORK, 1, cells=10**6, positions=1, coefficients=True), "no coeff"),
        (lambda ds: nd.convergence(FORK, 1, 10), "must be a list"),
        (lambda ds: nd.convergence(FORK, 1, []), "empty"),
        (lambda ds: nd.convergence(FORK, 1, [8, 4]), "must increase"),
        (lambda ds: nd.convergence(FORK, 1, [4], dx=1), "'dx' is unknown"),
        (lambda ds: nd.convergence(FORK, 1, [4], exact=0.5), "must be a function"),
        (lambda ds: nd.convergence(FORK, 1, [4], exact=lambda r, x: x * np.nan), "Road '1'.*NaN"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call(nd.solve(FORK, 1, cells=2, times=3, coefficients=True))
