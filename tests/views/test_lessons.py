"""The pictures of the method, against exact solutions."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import control, ring, text, wave

import netdg_explore as nd
from netdg_explore._figures.riemann import Riemann

DENTED = nd.Tabulated([0, 0.2, 0.3, 0.5, 0.6, 1], [0, 0.05, 0.2, 0.25, 0.1, 0])
DIAGRAMS = [nd.Greenshields(2, 1), nd.Triangular(1, 0.25, 1), DENTED]
JUMPS = [(0.3, 0.9), (0.1, 0.4), (0.9, 0.1), (1, 0), (0, 1), (0.25, 0.25), (0, 0), (0.5, 0.2)]


def pieces(curves):
    points = np.column_stack([curves.x, curves.y])
    parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [part[~np.isnan(part).any(axis=1)] for part in parts[:-1]]


@pytest.mark.parametrize("diagram", DIAGRAMS, ids=range(3))
@pytest.mark.parametrize(("left", "right"), JUMPS)
def test_characteristics_carry_their_density_and_vehicles_drive_at_its_speed(left, right, diagram):
    def density(x, t):
        return nd.theory.riemann(left, right, x, t, diagram)

    layers = Riemann(left, right, diagram, 10).at(None)[1].layers
    for name, rho in (("behind", left), ("ahead", right)):
        for start, end in pieces(layers[name]):
            t, x = start + 0.99 * (end - start)
            assert density(x, t) == rho
    for path in [path for path in pieces(layers["vehicles"]) if len(path) > 9][::3]:
        (t, x), drive = path.T, lambda t, x: diagram.speed(density(x, t))
        driven = solve_ivp(drive, t[[0, -1]], x[:1], t_eval=t, rtol=1e-5).y[0]
        np.testing.assert_allclose(x, driven, atol=0.01)


def test_the_waves_of_a_table_are_its_jumps():
    waves = pieces(Riemann(0.95, 0.1, DENTED, 10).at(0)[1].layers["waves"])
    speeds = np.linspace(-2, 2, 40_001)
    jumps = speeds[1:][np.diff(nd.theory.riemann(0.95, 0.1, speeds, 1, DENTED)) != 0]
    np.testing.assert_allclose([x / t for _, (t, x) in waves], jumps, atol=2e-4)


def test_the_plots_draw_the_figures_that_they_name():
    ds = nd.solve(ring(wave), 0.2, cells=5, degree=2, limiter="bounds", coefficients=True)
    *_, curve, means = nd.plots.polynomials(ds, "ring", 0.1, between=(0.25, 0.7)).axes[0].lines
    x, y = curve.get_xydata()[~np.isnan(curve.get_xdata())].T
    assert (x.min(), x.max()) == pytest.approx((0.2, 0.8))
    np.testing.assert_allclose(y, nd.evaluate(ds, "ring", x, 0.1))
    np.testing.assert_allclose(means.get_ydata()[::3], ds.density.sel(time=0.1)[0, 1:4])
    energy = nd.plots.l2_energy(ds).axes[0].lines[0].get_ydata()
    assert energy == pytest.approx(0.4**2 / 2 + 0.25**2 / 4, rel=1e-3)
    table = nd.convergence(ring(wave), 0.1, [20, 40], degree=0)
    figure = nd.plots.convergence(table, "L2")
    assert figure.axes[1].lines[0].get_xydata().tolist() == table[["seconds", "L2"]].values.tolist()
    assert (figure.axes[0].get_yscale(), figure.legends[0].texts[0].get_text()) == (
        "log",
        "order 1.0",
    )
    figure = nd.plots.fit(nd.Greenshields(), [0.5, 0.5, np.nan], [0.22, 0.28, 0])
    assert figure.axes[0].get_title().endswith(" 0.03")
    assert figure.legends[0].texts[0].get_text() == "2 readings, 1 left out"


def test_the_dg_lab_keeps_its_last_good_result():
    lab = nd.widgets.DGLab(nd.Piecewise([0.3], [0, 1]))
    control(lab, "limiter").value = 0
    assert "outside [0, 1]" in text(lab)
    assert control(lab, "limiter").value == lab.dataset.limiter == "minmod"
    lab.close()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nd.widgets.RiemannLab(1.2), "left reaches 1.2"),
        (lambda: nd.widgets.RiemannLab(diagram="parabola"), "diagram must be"),
        (lambda: nd.widgets.DGLab(degree=4), "degree"),
        (lambda: nd.widgets.DGLab(time=2), "between 0 and 1"),
        (lambda: nd.plots.riemann_lab(0, 1, time=2), "between 0 and 1"),
        (lambda: nd.plots.polynomials(nd.paper.run(1), "1"), "coefficients=True"),
        (lambda: nd.plots.l2_energy({}), "nothing to plot"),
        (lambda: nd.plots.convergence([1, 2]), "table from convergence"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
