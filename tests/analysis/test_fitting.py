"""Diagrams from formulas and from measurements."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from support import ROOT, need, ring, wave

import netdg_explore as nd

DETECTORS = ROOT.parent / "shared/data/detectors/scatter/input_data.csv"
DENSITY = np.linspace(1, 110, 60)
DIAGRAMS = {"triangular": nd.Triangular(95, 2100, 130), "greenshields": nd.Greenshields(80, 125)}
FORMULAS = {
    "Greenberg": lambda rho: 30 * rho * math.log(150 / rho),
    "Newell": lambda rho: 100 * rho * (1 - np.exp(-30 * (1 / rho - 1 / 150))),
    "trapezium": lambda rho: min(97 * rho, 1800, 17 * (150 - rho)),
    "not concave": lambda rho: rho * (1 - rho / 150) ** 3,
}


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_table_keeps_to_its_formula(name, tolerance):
    table = nd.Tabulated.from_function(FORMULAS[name], 150, tolerance=tolerance)
    rho = np.random.default_rng(0).uniform(0, 150, 20_000)
    errors = table.flow(rho) - [FORMULAS[name](value) for value in rho]
    assert abs(errors).max() <= tolerance * table.capacity
    assert len(table.flows) < 3 / math.sqrt(tolerance)


def test_a_tabulated_parabola_gives_the_parabolas_traffic():
    table = nd.Tabulated.from_function(lambda rho: rho * (1 - rho), 1)
    ours, parabola = (nd.solve(ring(wave, diagram=d), 1) for d in (table, nd.Greenshields()))
    assert abs(ours.density - parabola.density).mean() < 1e-3


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda rho: rho * np.exp(-rho), "at density 1, where it must be 0"),
        (lambda rho: 1 - rho, "at density 0, where it must be 0"),
        (lambda rho: np.sin(2 * np.pi * rho) ** 2, "one peak"),
        (lambda rho: np.where(rho < 0.3, rho, 0.2 * (1 - rho)), "abruptly near density 0.3"),
        (lambda rho: -rho, "no flow"),
        (lambda rho: rho * np.nan, "NaN"),
        ("rho * (1 - rho)", "needs a function"),
    ],
)
def test_a_formula_that_is_no_diagram_is_refused(formula, message):
    with pytest.raises(ValueError, match=message):
        nd.Tabulated.from_function(formula, 1)


@pytest.mark.parametrize("scale", [1, 1e-3])
@pytest.mark.parametrize("kind", DIAGRAMS)
def test_exact_readings_give_their_diagram(kind, scale):
    truth = DIAGRAMS[kind]
    fitted = nd.fit_diagram(scale * DENSITY, scale * truth.flow(DENSITY), kind)
    assert type(fitted) is type(truth)
    found = [fitted.v_max, fitted.capacity / scale, fitted.rho_max / scale]
    assert found == pytest.approx([truth.v_max, truth.capacity, truth.rho_max], rel=1e-6)


def test_gaps_are_left_out_and_counted():
    flow = pd.Series(DIAGRAMS["triangular"].flow(DENSITY), dtype="Float64")
    flow[[3, 9]] = pd.NA
    with pytest.warns(UserWarning, match="Left out 3 of 60 readings"):
        fitted = nd.fit_diagram([None, *DENSITY[1:]], flow)
    assert fitted.capacity == pytest.approx(2100)


def test_real_detectors():
    need(DETECTORS.is_file(), DETECTORS)
    data = pd.read_csv(DETECTORS)

    def triangle(rho, forward, backward, jam):
        return np.minimum(forward * rho, backward * (jam - rho))

    def rms(flow):
        return np.sqrt(np.mean((flow - data.Flow) ** 2))

    peer = curve_fit(triangle, data.Density, data.Flow, [70, 10, 150])[0]
    ours = rms(nd.fit_diagram(data.Density, data.Flow).flow(data.Density))
    assert ours <= min(157, rms(triangle(data.Density, *peer)) + 1e-6)
    for kind in DIAGRAMS:
        light = data[data.Density < 30]
        with pytest.raises(ValueError, match="no congested branch"):
            nd.fit_diagram(light.Density, light.Flow, kind)


@pytest.mark.long(but="300")
@pytest.mark.parametrize("count", [8, 30, 300])
def test_noise_in_light_traffic_is_not_taken_for_a_jam(count):
    rng = np.random.default_rng(count)
    for _ in range(50):
        rho = rng.uniform(1, 20, count)
        with pytest.raises(ValueError, match="no congested branch"):
            nd.fit_diagram(rho, 100 * rho * rng.normal(1, 0.1, count))


@pytest.mark.parametrize(
    ("density", "flow", "message"),
    [
        (DENSITY[20:], 2000 - 15 * DENSITY[20:], "no free branch"),
        (DENSITY, DENSITY[1:], "60 densities and 59 flows"),
        ([1, 2, 3], [5, -1, 7], "flow is -1 in row 1"),
        (pd.Series([1, "n/a"], [7, 8]), [5, 6], "density is 'n/a' in row 8"),
        ([1, 2], [5, np.inf], "flow is inf"),
        ([1, 2], [5, 6], "at 2 densities"),
        ([], [], "at 0 densities"),
        (3, 4, "list or a column"),
    ],
)
def test_bad_readings_are_explained(density, flow, message):
    with pytest.raises(ValueError, match=message):
        nd.fit_diagram(density, flow)


@pytest.mark.parametrize("column", ["density", "flow"])
@pytest.mark.parametrize("code", [9999, 65535, 1e30])
@pytest.mark.parametrize("rows", [[5], range(0, 60, 7)])
def test_a_fault_code_is_left_out(column, code, rows):
    true = DIAGRAMS["triangular"]
    readings = {"density": DENSITY.copy(), "flow": true.flow(DENSITY)}
    readings[column][rows] = code
    with pytest.warns(UserWarning, match=f"Left out {len(rows)} of 60 readings, which lie far"):
        fitted = nd.fit_diagram(**readings)
    assert vars(fitted) == pytest.approx(vars(true), rel=1e-6)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_few_true_readings_from_a_queue_are_kept():
    true, density = DIAGRAMS["triangular"], np.r_[np.linspace(1, 30, 1000), 80, 100, 125]
    assert vars(nd.fit_diagram(density, true.flow(density))) == pytest.approx(vars(true), rel=1e-6)


def test_a_parabola_that_jams_below_flowing_readings_is_warned_of():
    density = np.r_[np.linspace(1, 60, 500), np.linspace(61, 180, 10)]
    flow = nd.Triangular(70, 1600, 210).flow(density)
    with pytest.warns(UserWarning, match="readings beyond that still flow.*'triangular'"):
        assert nd.fit_diagram(density, flow, "greenshields").rho_max < 180
