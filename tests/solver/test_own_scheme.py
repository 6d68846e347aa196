"""A user's own limiter, flux between cells and junction flux, and the bench that measures them."""

import signal
import threading
import time

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import newton
from support import assert_sound, control, ring, two_ways, wave

import netdg_explore as nd
from netdg_explore._jit.cache import seconds_compiling
from netdg_explore._solver import registry

FORK = nd.gallery.network("jammed-branch")
STEP = nd.Network([nd.Road("a", 1, initial=nd.Piecewise([0.5], [0, 1]), downstream=nd.Closed())])
SHARE = 0.9


@pytest.fixture(autouse=True)
def own_names(monkeypatch):
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))


def minmod(u, h):
    for means, slopes in u.values():
        rises = np.diff(means)
        both = np.array([slopes, np.r_[rises[0], rises], np.r_[rises, rises[-1]]])
        slopes[:] = both.min(axis=0).clip(min=0) + both.max(axis=0).clip(max=0)


def godunov(left, right, diagram):
    return np.minimum(diagram.demand(left), diagram.supply(right))


def flat_ends(u, h):
    minmod(u, h)
    for own in u.values():
        own[1, [0, -1]] = 0


def blend(demand, supply, alpha, priority, flows, theta=0.5):
    for j in range(len(supply)):
        for i in range(len(demand)):
            inside = min(alpha[j, i] * demand[i], supply[j])
            flows[j, i] = theta * inside + (1 - theta) * alpha[j, i] * min(demand[i], supply[j])


def test_numpy_parts_give_what_the_built_in_ones_do():
    options = {"cells": 30, "coefficients": True}
    ours, theirs = (
        nd.solve(FORK, 2, limiter=minmod, cell_flux=godunov, **options),
        nd.solve(FORK, 2, **options),
    )
    np.testing.assert_allclose(ours.coefficients, theirs.coefficients, atol=1e-12)
    assert (ours.limiter, ours.cell_flux) == ("function minmod", "function godunov")
    assert not {"cell_flux", "end_cells"} & theirs.attrs.keys()


@pytest.mark.long(but="unlimited")
@pytest.mark.parametrize(
    ("rule", "right"),
    [({}, 0.749795), ({"end_cells": "unlimited"}, 0.749945), ({"limiter": flat_ends}, 0.749598)],
    ids=["one-sided", "unlimited", "flat"],
)
def test_the_rule_in_the_end_cells_sets_the_error_of_experiment_1(rule, right):
    network = nd.gallery.network("inside-vs-outside")
    ds = nd.solve(network, 3, flux="alpha-outside", **nd.paper.SETTINGS, **rule)
    assert ds.vehicles[-1].sel(road="2") == pytest.approx(right, abs=1e-6)


def test_a_limiter_can_neither_lose_vehicles_nor_leave_the_bounds():
    def wild(u, h):
        assert h == {"1": 0.1, "2": 0.1, "3": 0.1}
        u["1"] = np.ones((2, 10))
        u["2"][:] *= -3

    assert_sound(nd.solve(FORK, 2, cells=10, limiter=wild))


def test_a_limiter_works_with_routing():
    town, options = two_ways(3000, 0.3), {"routing": "reactive", "dx": 100}
    xr.testing.assert_allclose(
        nd.solve(town, 200, limiter=minmod, **options).arrived,
        nd.solve(town, 200, **options).arrived,
        atol=0.05,
    )


def test_lax_friedrichs_between_cells():
    options = {"cells": 10, "degree": 0, "cell_flux": "lax-friedrichs"}
    ds = nd.solve(STEP, 0.05, dt=0.05, **options)
    np.testing.assert_allclose(ds.density[-1, 0, 3:7], [0, 0.25, 0.75, 1])
    assert ds.cell_flux == "lax-friedrichs"
    for degree in range(4):
        assert_sound(nd.solve(FORK, 2, **options | {"degree": degree}))
    table = nd.convergence(
        ring(wave), 0.1, [20, 40], degree=2, limiter="bounds", cell_flux="lax-friedrichs"
    )
    assert table.order[40] == pytest.approx(3, abs=0.4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limiter": lambda u, h: u}, "in place"),
        ({"limiter": lambda u, h: u.update({"2": np.zeros(3)})}, r"Road '2'.*shape \(2, 10\)"),
        ({"limiter": lambda u, h: u["3"].fill(np.nan)}, "Road '3'.*NaN"),
        ({"cell_flux": lambda left, right, diagram: 0.1}, r"shape \(27,\)"),
        ({"cell_flux": lambda left, right, diagram: np.where(left, 0, np.nan)}, "Road '1'.*nan"),
        ({"cell_flux": "roe"}, "cell_flux 'roe' is unknown"),
        ({"end_cells": "unlimited", "limiter": "bounds"}, "rule of limiter='minmod'"),
        ({"cell_flux": godunov, "routing": "reactive"}, "Routing needs cell_flux='godunov'"),
    ],
)
def test_bad_parts(options, message):
    with pytest.raises(ValueError, match=message):
        nd.solve(FORK, 1, cells=10, **options)


def test_a_bottleneck_needs_godunovs_flux():
    with pytest.raises(ValueError, match="Road '2' has a bottleneck"):
        nd.solve(FORK.with_closure("2", 0, 1), 1, cell_flux="lax-friedrichs")


@pytest.mark.parametrize("part", ["limiter", "cell_flux"])
def test_a_users_exception_reaches_the_caller(part):
    with pytest.raises(ZeroDivisionError, match="In the step from t=0"):
        nd.solve(FORK, 1, **{part: lambda *_: 1 / 0})


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_interrupt_is_never_lost(request):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job has none.
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    nd.solve(FORK, 0.01, limiter=minmod)
    for delay in np.linspace(0.02, 0.04, 10):
        threading.Timer(delay, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            nd.solve(FORK, 400, limiter=lambda u, h: None, progress=False)
        time.sleep(0.001)


def test_such_a_result_is_saved_opened_swept_and_continued(tmp_path):
    options = {"cells": 10, "dt": 0.02, "limiter": minmod}
    first = nd.solve(FORK, 1, limited=True, cell_flux="lax-friedrichs", **options)
    nd.save_result(first, tmp_path / "a.nc")
    xr.testing.assert_identical(saved := nd.load_result(tmp_path / "a.nc"), first)
    with pytest.raises(ValueError, match=r"function minmod.*Pass it again"):
        nd.solve(FORK, 2, start=saved)
    whole = nd.solve(FORK, 2, cell_flux="lax-friedrichs", **options)
    np.testing.assert_allclose(
        nd.solve(FORK, 2, start=saved, **options).density[-1], whole.density[-1], atol=1e-12
    )
    runs = nd.sweep(FORK, 0.2, {"limiter": ["bounds", flat_ends]}, cells=10)
    assert runs.limiter.values.tolist() == ["bounds", "flat_ends"]


def test_parameters_change_with_no_compiling():
    nd.register_flux("blend")(blend)
    nd.solve(FORK, 0.01, flux="blend", **nd.paper.SETTINGS)
    before, names = seconds_compiling(), [f"blend(theta={theta})" for theta in (0, 0.5, 1)]
    runs = nd.sweep(FORK, 4, {"flux": names}, times=2, **nd.paper.SETTINGS)
    np.testing.assert_allclose(
        runs.vehicles.sel(time=4, road="2"), [0.843638, 0.843661, 0.843805], atol=1e-6
    )
    assert seconds_compiling() == before
    mixed = FORK.with_junction("J", flux=names[0])
    xr.testing.assert_equal(nd.solve(mixed, 1).density, nd.solve(FORK, 1, flux=names[0]).density)
    for name, message in {
        "blend(phi=1)": "parameter 'phi' is unknown",
        "blend(0.3)": "cannot be read",
        "blend(theta='a')": "theta",
        "fifo(theta=1)": "has no parameters",
    }.items():
        with pytest.raises(ValueError, match=message):
            nd.solve(FORK, 1, flux=name)


def test_a_flux_sees_the_densities():
    @nd.register_flux("upwind")
    def upwind(demand, supply, alpha, priority, flows, density_out, density_in):
        left, right = min(density_in[0], 0.5), max(density_out[0], 0.5)
        flows[0, 0] = min(left * (1 - left), right * (1 - right))

    ours, theirs = (nd.solve(ring(wave), 1, cells=20, degree=2, flux=f) for f in ("upwind", "fifo"))
    np.testing.assert_allclose(ours.density, theirs.density, atol=1e-12)
    with pytest.raises(ValueError, match="needs density_in"):
        nd.junction_flows("upwind", [0.2], [0.2], [[1]])


def test_a_flux_for_merges_is_refused_only_at_other_junctions():
    @nd.register_flux("daganzo")
    def daganzo(demand, supply, alpha, priority, flows):
        total = min(demand[0] + demand[1], supply[0])
        flows[0, 0] = min(demand[0], max(total * priority[0] / priority.sum(), total - demand[1]))
        flows[0, 1] = total - flows[0, 0]

    town = two_ways(3000, 0.9).with_closure("out", 0, 1000, capacity=0.4)
    ours, theirs = (
        nd.solve(town.with_junction("merge", flux=f), 600, dx=100) for f in ("daganzo", "fifo")
    )
    np.testing.assert_allclose(ours.exited[-1], theirs.exited[-1], rtol=0.01)
    with pytest.raises(ValueError, match=r"Junction 'fork' has 1 incoming and 2 outgoing.*shape"):
        nd.solve(town, 1, flux="daganzo")


def test_a_frozen_global_is_named(monkeypatch):
    @nd.register_flux("throttled")
    def throttled(demand, supply, alpha, priority, flows):
        flows[0, 0] = min(demand[0], SHARE * supply[0])

    monkeypatch.setitem(globals(), "SHARE", 0.5)
    with pytest.warns(UserWarning, match="still has the old value 'SHARE'"):
        nd.solve(ring(0.5), 0.1, flux="throttled")


def test_the_explorer_offers_all_of_these():
    nd.register_flux("blend")(blend)
    explorer = nd.explore(FORK, 1, flux="blend(theta=0.2)", limiter=minmod, cells=10)
    assert control(explorer, "theta").value == 0.2
    control(explorer, "theta").value = 0.7
    control(explorer, "cell flux").value = "lax-friedrichs"
    assert explorer.dataset.flux == "blend(theta=0.7)"
    exec(explorer.code.replace(".show()", ""), scope := {})
    xr.testing.assert_identical(scope["ds"], explorer.dataset)
    control(explorer, "limiter").value = "minmod"
    control(explorer, "end cells").value = "unlimited"
    assert explorer.dataset.end_cells == "unlimited"
    control(explorer, "limiter").value = minmod
    assert explorer.dataset.limiter == "function minmod"


def test_a_face_has_two_values():
    ds = nd.solve(STEP.with_road("a", initial=np.arange(10) / 10), 1, cells=10, coefficients=True)
    faces = np.arange(11) * 0.1
    np.testing.assert_allclose(nd.evaluate(ds, "a", faces, 0), faces.clip(max=0.9))
    np.testing.assert_allclose(
        nd.evaluate(ds, "a", faces, 0, side="upstream"), (faces - 0.1).clip(0), atol=1e-15
    )


def test_the_limiter_acts_at_peaks_and_shocks_only():
    ds = nd.solve(ring(wave), 0.02, cells=40, times=3, limited=True)
    acted = ds.cell_start[ds.limited[-1] == 1].values
    assert len(acted) >= 2
    assert (np.minimum(abs(acted - 0.25), abs(acted - 0.75)) < 0.1).all()
    assert not nd.solve(ring(wave), 0.02, cells=40, limited=True, limiter="bounds").limited.any()


@pytest.mark.parametrize(("degree", "order"), [(0, 0.94), (1, 2.06), (2, 3.00), (3, 3.97)])
def test_the_order_through_a_junction(degree, order):
    def start(x):
        return 0.2 + 0.05 * np.exp(-(((x - 0.6) / 0.12) ** 2))

    def free(flow):
        return (1 - np.sqrt(1 - 4 * flow)) / 2

    def exact(road, x, t=0.6):
        def first(x, t):
            return newton(lambda u: u - start(x - (1 - 2 * u) * t), start(x - 0.6 * t), tol=1e-14)

        if road == "1":
            return first(x, t + 0 * x)

        def beyond(u):
            arriving = first(1 + 0 * x, t - x / (1 - 2 * u))
            return free({"2": 0.75, "3": 0.25}[road] * arriving * (1 - arriving))

        u = 0.1 + 0 * x
        for _ in range(60):
            u = beyond(u)
        return u

    roads = [nd.Road("1", 1, initial=start, upstream=nd.Density(0.2))]
    for name in "23":
        roads.append(nd.Road(name, 1, initial=lambda x, name=name: exact(name, x, 0)))
    network = nd.Network(roads, FORK.junctions)
    table = nd.convergence(network, 0.6, [160, 320], exact=exact, degree=degree, limiter=None)
    assert table.order[320] == pytest.approx(order, abs=0.1)


def test_a_courant_number_sets_each_step():
    table = nd.convergence(ring(wave), 0.1, [20, 40], cfl=0.05, stepper="euler", limiter="bounds")
    alone = nd.convergence(ring(wave), 0.1, [40], dt=0.05 / 40, stepper="euler", limiter="bounds")
    assert table.L1[40] == pytest.approx(alone.L1[40], rel=1e-9)
    with pytest.raises(ValueError, match="Both cfl and dt"):
        nd.convergence(ring(wave), 0.1, [20], cfl=0.1, dt=0.01)


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_kinks_of_a_table_are_named():
    def order(**tolerance):
        diagram = nd.Tabulated.from_function(lambda rho: rho * (1 - rho**2), 1, **tolerance)
        road = ring(lambda x: 0.25 + 0.1 * np.sin(2 * np.pi * x), diagram=diagram)
        return nd.convergence(road, 0.3, [20, 40], degree=2, limiter="bounds").order[40]

    with pytest.warns(UserWarning, match=r"Road 'ring'.*kinks.*tolerance"):
        assert order() < 2.5
    assert order(tolerance=1e-8) > 2.5
