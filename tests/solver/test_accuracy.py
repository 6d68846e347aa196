"""Convergence to exact solutions."""

import numpy as np
import pytest
from support import exact_wave_means, ring, wave

import netdg_explore as nd
from netdg_explore import theory


def order(sizes, errors):
    return -np.polyfit(np.log(sizes), np.log(errors), 1)[0]


@pytest.mark.parametrize(
    "limiter", [{"limiter": None}, {"limiter": "bounds"}, {"tvb": 50}], ids=str
)
@pytest.mark.parametrize("degree", range(4))
def test_a_smooth_wave_converges_with_order_degree_plus_one(degree, limiter):
    sizes, errors = [40, 80, 160], []
    for cells in sizes:  # Five bins to a cell see the whole polynomial, and not just its mean.
        ds = nd.solve(
            ring(wave), 0.1, cells=cells, degree=degree, positions=5 * cells, times=2, **limiter
        )
        errors.append(abs(ds.density.values[-1, 0] - exact_wave_means(0.1, 5 * cells)).mean())
    assert order(sizes, errors) == pytest.approx(degree + 1, abs=0.2)


@pytest.mark.parametrize(
    ("stepper", "expected"),
    [("euler", 1), ("ab2", 2), ("ab3", 3), ("ssprk2", 2), ("ssprk3", 3), ("ssprk4", 4)],
)
def test_the_order_in_time(stepper, expected):
    def final(**options):
        network = ring(lambda x: wave(x) / 2)
        return nd.solve(
            network, 0.5, cells=8, degree=0, times=[0.123, 0.5], **options
        ).density.values

    reference, counts = final(stepper="ssprk4", dt=1e-3), [40, 80, 160]
    errors = [abs(final(stepper=stepper, dt=0.5 / n) - reference).max() for n in counts]
    assert order(counts, errors) == pytest.approx(expected, abs=0.15)


PARABOLA, TRIANGLE = nd.Greenshields(), nd.Triangular(1, 0.25, 1)
TABLE = nd.Tabulated([0, 0.2, 0.4, 0.6, 1], [0, 0.2, 0.25, 0.1, 0])
RIEMANN = {
    "shock": (0.2, 0.6, PARABOLA, PARABOLA),
    "fan": (0.4, 0.1, PARABOLA, PARABOLA),
    "transonic fan": (0.9, 0.2, PARABOLA, PARABOLA),
    "lane drop": (0.8, 0.1, nd.Greenshields(1, 2), PARABOLA),
    "speed limit": (0.3, 0.1, PARABOLA, nd.Greenshields(0.5, 1)),
    "end of speed limit": (0.6, 0.6, nd.Greenshields(0.5, 1), PARABOLA),
    "triangular": (0.9, 0.1, TRIANGLE, TRIANGLE),
    "tabulated, not concave": (0.9, 0.1, TABLE, TABLE),
    "mixed": (0.2, 0.7, TRIANGLE, TABLE),
}


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("case", RIEMANN)
def test_riemann_problems(case, degree):
    left, right, before, after = RIEMANN[case]
    network = nd.Network(
        [
            nd.Road("a", 1, initial=left, diagram=before, upstream=nd.Density(left)),
            nd.Road("b", 1, initial=right, diagram=after, downstream=nd.Extrapolate()),
        ],
        [nd.Junction("J", ["a"], ["b"], [[1]])],
    )
    sizes, errors = [25, 100, 400], []
    for cells in sizes:
        ds = nd.solve(network, 0.7, cells=cells, degree=degree, positions=4000, times=[0.7])
        exact = theory.riemann(left, right, ds.x.values - [[1], [0]], 0.7, before, after)
        errors.append(abs(ds.density.values[0] - exact).mean())
    # A contact wave, which a straight piece of a diagram makes, spreads like √h at degree 0.
    curved = isinstance(before, nd.Greenshields)
    assert order(sizes, errors) > (0.65 if curved else 0.45)
    assert errors[-1] < (2e-3 if curved or degree else 1e-2)


ONE_DENT = nd.Tabulated([0, 0.2, 0.3, 1], [0, 0.2, 0.1, 0])
MANY_DENTS = nd.Tabulated([0, 0.2, 0.3, 0.5, 0.6, 0.8, 1], [0, 0.05, 0.2, 0.25, 0.1, 0.08, 0])


@pytest.mark.long(but="-1-{|diagram1.*-2-")
@pytest.mark.parametrize("limiter", [{}, {"limiter": "bounds"}, {"tvb": 1e9}], ids=str)
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize(
    ("diagram", "left", "right"),
    [(ONE_DENT, 1, 0), (TABLE, 0.25, 0.9), (MANY_DENTS, 0.55, 0.95), (MANY_DENTS, 0.45, 0.05)],
)
def test_a_dented_diagram_gets_the_entropy_solution(diagram, left, right, degree, limiter):
    ends = {"upstream": nd.Density(left), "downstream": nd.Density(right)}
    road = nd.Road("a", 1, diagram=diagram, initial=nd.Piecewise([0.5], [left, right]), **ends)
    sizes, errors = [100, 800], []
    for cells in sizes:
        options = {"cells": cells, "degree": degree, "positions": 4000, "times": [0.3]}
        ds = nd.solve(nd.Network([road]), 0.3, **options, **limiter)
        exact = theory.riemann(left, right, ds.x.values - 0.5, 0.3, diagram)
        errors.append(abs(ds.density.values[0] - exact).mean())
    assert order(sizes, errors) > 0.6  # A wrong weak solution gives about 0.


@pytest.mark.parametrize("degree", range(4))
def test_minmod_adds_no_variation_to_the_means(degree):
    road = nd.Road(
        "a", 1, initial=nd.Piecewise([0.3, 0.5], [0.2, 0.7, 0.2]), upstream=nd.Density(0.2)
    )
    ds = nd.solve(nd.Network([road]), 0.3, degree=degree, cells=60)
    variation = abs(ds.density.diff("position")).sum("position").values[:, 0]
    assert np.diff(variation).max() < 1e-12


@pytest.mark.parametrize("degree", range(4))
def test_a_step_inside_a_cell_is_projected_exactly(degree):
    initial = nd.Piecewise([0.3, 0.42], [0.4, 0.6, 0.5])
    ds = nd.solve(ring(initial), 1, cells=1, degree=degree, limiter=None, positions=10, times=[0])
    xi = (np.arange(100_000) + 0.5) / 50_000 - 1
    fit = np.polynomial.Legendre.fit(xi, initial((xi + 1) / 2), degree)
    np.testing.assert_allclose(ds.density[0, 0], fit(xi).reshape(10, -1).mean(axis=1), atol=1e-9)
    assert ds.vehicles.item() == pytest.approx(0.3 * 0.4 + 0.12 * 0.6 + 0.58 * 0.5, abs=1e-15)
