"""The junction fluxes against the paper's formulas and independent references."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import block_diag
from support import DEMAND_SUPPLY_FLUXES, assert_sound

import netdg_explore as nd
from netdg_explore import junction_flows, theory


def random_junctions(count, seed, largest=12):
    """Half of them draw on a few round numbers, so ties and zeros are common."""
    rng = np.random.default_rng(seed)
    for case in range(count):
        n, m = rng.integers(1, (largest if case % 3 == 0 else 4) + 1, 2)
        draw = rng.random if case % 2 else lambda shape: rng.integers(0, 4, shape) / 4
        alpha = draw((m, n)) * (rng.random((m, n)) < 0.7)
        alpha[rng.integers(m, size=n), np.arange(n)] += 0.25
        supply = draw(m) * (rng.random(m) < 0.93)
        yield draw(n), supply, alpha / alpha.sum(axis=0), draw(n) + 0.25


def test_table_1():
    rng = np.random.default_rng(0)
    for d, s2, s3, a in rng.uniform(0.01, 0.99, (200, 4)):
        most = min(d, s2 / a, s3 / (1 - a))
        table = {
            "max-flow": [a * most, (1 - a) * most],
            "alpha-outside": [a * min(d, s2), (1 - a) * min(d, s3)],
            "alpha-inside": [min(a * d, s2), min((1 - a) * d, s3)],
        }
        for flux, expected in table.items():
            flows = junction_flows(flux, [d], [s2, s3], [[a], [1 - a]])
            np.testing.assert_allclose(flows[:, 0], expected, rtol=1e-14)


def test_max_flow_solves_the_linear_programme():
    cases = list(random_junctions(3000, seed=1))
    demands, supplies, alphas, _ = zip(*cases, strict=True)
    demand = np.concatenate(demands)
    # Side by side they make one programme, whose optimum is that of each, and which is quicker.
    limits = np.column_stack([0 * demand, demand])
    best = linprog(
        -np.ones(len(demand)), block_diag(alphas), np.concatenate(supplies), bounds=limits
    )
    optima = np.split(best.x, np.cumsum([len(d) for d in demands])[:-1])
    for case, optimum in zip(cases, optima, strict=True):
        assert junction_flows("max-flow", *case).sum() == pytest.approx(optimum.sum(), abs=1e-9)


def fairest_optimum(demand, supply, alpha, priority):
    """Raise the least flow per priority with linprog, fix the roads that cannot rise, repeat."""
    n = len(demand)
    bounds = [(0, d) for d in demand]
    total = -linprog(-np.ones(n), alpha, supply, bounds=bounds).fun
    rows, limits = np.vstack([alpha, -np.ones(n)]), [*supply, 1e-11 - total]
    floor, free = np.zeros(n), np.ones(n, bool)
    while free.any():
        matrix = np.block(
            [[rows, np.zeros((len(rows), 1))], [-np.eye(n), (priority * free)[:, None]]]
        )
        best = linprog([0] * n + [-1], matrix, [*limits, *-floor], bounds=[*bounds, (0, None)])
        stuck = free & (best.ineqlin.marginals[-n:] < -1e-9)
        floor[stuck], free = best.x[-1] * priority[stuck] - 1e-11, free & ~stuck
    return floor


def test_priority_breaks_the_ties_of_max_flow():
    for case in random_junctions(400, seed=2, largest=6):
        flows = junction_flows("max-flow", *case)
        np.testing.assert_allclose(flows.sum(axis=0), fairest_optimum(*case), atol=1e-6)


@pytest.mark.parametrize("flux", ["max-flow", "fifo"])
def test_a_merge_follows_the_right_of_way_rule(flux):
    for d1, d2, s, p in np.random.default_rng(3).uniform(0.01, 0.99, (300, 4)):
        first = d1 if d1 + d2 <= s else np.median([d1, s - d2, p * s])
        flows = junction_flows(flux, [d1, d2], [s], [[1, 1]], [p, 1 - p])
        np.testing.assert_allclose(flows[0], [first, min(d2, s - first)], atol=1e-14)


@pytest.mark.long(but="max-flow")
@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
def test_neither_the_order_of_roads_nor_the_unit_matters(flux):
    rng = np.random.default_rng(4)
    for demand, supply, alpha, priority in random_junctions(2000, seed=5):
        i, j = rng.permutation(len(demand)), rng.permutation(len(supply))
        unit = 10.0 ** rng.integers(-20, 6)
        flows = junction_flows(flux, demand, supply, alpha, priority)
        other = junction_flows(
            flux, demand[i] * unit, supply[j] * unit, alpha[j][:, i], priority[i] * 1800
        )
        np.testing.assert_allclose(other / unit, flows[j][:, i], atol=1e-10)


@pytest.mark.parametrize("flux", ["max-flow", "fifo"])
def test_shares_demands_and_supplies_are_kept(flux):
    for demand, supply, alpha, priority in random_junctions(2000, seed=6):
        flows = junction_flows(flux, demand, supply, alpha, priority)
        sent, taken = flows.sum(axis=0), flows.sum(axis=1)
        assert flows.min() >= 0
        assert (sent <= demand * (1 + 1e-14)).all()
        assert (taken <= supply * (1 + 1e-14)).all()
        np.testing.assert_allclose(flows, alpha * sent, atol=1e-14)
        held_by_a_full_exit = (alpha[taken > supply - 1e-10] > 0).any(axis=0)
        assert (held_by_a_full_exit | (sent > demand - 1e-10)).all()


def test_fifo_matches_the_reference_case_of_planit():
    turns = np.array(
        [[0, 50, 150, 300], [100, 0, 300, 1600], [100, 100, 0, 600], [100, 800, 800, 0]]
    ).T
    demand, capacity = turns.sum(axis=0), [1000, 2000, 1000, 2000]
    flows = junction_flows("fifo", demand, capacity, turns / demand, capacity)
    np.testing.assert_allclose(
        flows.sum(axis=0) / demand, [1, 0.68483412, 1, 0.80568720], atol=5e-9
    )


def test_both_formulas_for_the_distribution_error():
    for demand, supply, alpha, _ in random_junctions(300, seed=7):
        pair = np.minimum(demand, supply[:, None])
        outside = (alpha[:, None] * alpha * (pair[:, None] - pair)).sum(axis=(1, 2))
        turn = np.minimum(alpha * demand, supply[:, None])
        inside = (alpha * turn[:, None] - alpha[:, None] * turn).sum(axis=(1, 2))
        for flux, expected in (("alpha-outside", outside), ("alpha-inside", inside)):
            error = theory.distribution_error(junction_flows(flux, demand, supply, alpha), alpha)
            np.testing.assert_allclose(error, expected, atol=1e-13)


def test_alpha_outside_starves_a_free_ramp():
    ramp = {
        flux: junction_flows(flux, [0.6], [0.75, 0.25], [[0.9], [0.1]])[1, 0]
        for flux in DEMAND_SUPPLY_FLUXES
    }
    assert ramp == pytest.approx(dict.fromkeys(ramp, 0.06) | {"alpha-outside": 0.025})


def crossing(densities, alpha, diagram, **junction):
    roads = [
        nd.Road(n, 1, initial=u, diagram=diagram) for n, u in zip("abcd", densities, strict=True)
    ]
    return nd.Network(roads, [nd.Junction("J", ["a", "b"], ["c", "d"], alpha, **junction)])


@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
@pytest.mark.filterwarnings("ignore:The priority")
def test_the_solver_runs_junction_flows(flux):
    f, u, alpha = nd.Triangular(1, 0.3, 1), [0.25, 0.6, 0.8, 0.5], [[0.3, 0.6], [0.7, 0.4]]
    network = crossing(u, alpha, f, priority=[1, 3], flux=flux)
    start = nd.solve(network, 0.1, flux="lax-friedrichs").isel(time=0)
    expected = junction_flows(flux, f.demand(u[:2]), f.supply(u[2:]), alpha, [1, 3])
    np.testing.assert_allclose(start.turn_flow, expected.ravel(), atol=1e-15)
    assert "".join(np.char.add(start.from_road, start.to_road).values) == "acbcadbd"
    error = [0, 0, *theory.distribution_error(expected, alpha)]
    np.testing.assert_allclose(start.distribution_error, error, atol=1e-15)


@pytest.mark.parametrize(
    "f",
    [nd.Greenshields(), nd.Triangular(1, 0.3, 1), nd.Tabulated([0, 0.2, 0.5, 1], [0, 0.1, 0.4, 0])],
)
def test_lax_friedrichs(f):
    u, alpha = [0.1, 0.6, 0.8, 0.15], np.array([[0.3, 0.6], [0.7, 0.4]])

    def pair(left, right):
        between = np.linspace(left, right, 200_001)
        a = abs(np.diff(f.flow(between)) / np.diff(between)).max()
        return (f.flow(left) + f.flow(right) - a * (right - left)) / 2

    ds = nd.solve(crossing(u, alpha, f), 0.1, flux="lax-friedrichs")
    expected = alpha * [[pair(left, right) for left in u[:2]] for right in u[2:]]
    np.testing.assert_allclose(ds.turn_flow[0], expected.ravel(), atol=1e-5)


def test_lax_friedrichs_is_refused_where_it_has_no_meaning():
    with pytest.raises(ValueError, match=r"'drop'.*different diagrams"):
        nd.solve(nd.gallery.network("lane-drop"), 1, flux="lax-friedrichs")
    with pytest.raises(ValueError, match="depends on densities"):
        junction_flows("lax-friedrichs", [1], [1], [[1]])


def test_priority_defaults_to_the_capacities():
    ds = nd.solve(nd.gallery.network("on-ramp").with_demand_scale(10), 300, flux="fifo")
    np.testing.assert_allclose(ds.turn_flow[-1], 1.1 * np.array([1.1, 0.5]) / 1.6)


@pytest.fixture
def own_registry(monkeypatch):
    from netdg_explore._solver import registry

    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))


@pytest.mark.usefixtures("own_registry")
class TestRegisteredFluxes:
    def test_one_function_is_enough(self):
        @nd.register_flux("mine")
        def mine(demand, supply, alpha, priority, flows):
            for j, i in np.ndindex(alpha.shape):
                flows[j, i] = min(alpha[j, i] * demand[i], supply[j])

        network = nd.gallery.network("crossing")
        ds = nd.solve(network, 300, flux="mine")
        assert_sound(ds)
        np.testing.assert_allclose(ds.density, nd.solve(network, 300).density, atol=1e-12)
        assert junction_flows("mine", [1], [0.4], [[1]]) == 0.4
        assert "mine" in nd.flux_names()

    def test_mistakes_show_at_registration(self):
        with pytest.raises(ValueError, match="built in"):
            nd.register_flux("fifo")
        with pytest.raises(ValueError, match="Assign a finite number"):
            nd.register_flux("returns")(lambda demand, supply, alpha, priority, flows: alpha)

    def test_an_exception_reaches_the_caller(self):
        @nd.register_flux("picky")
        def picky(demand, supply, alpha, priority, flows):
            if len(demand) == 1 and supply[0] > 0.1 and supply[1] == 0.25:
                raise LookupError("no rule for this")
            flows[:] = 0

        with pytest.raises(LookupError, match="no rule for this") as caught:
            nd.solve(nd.gallery.network("jammed-branch"), 1, flux="picky")
        assert caught.traceback[-1].name == "picky"
        assert caught.value.__notes__[0].startswith("Junction 'J': at t=0.5")  # The jam clears.
        with pytest.raises(LookupError, match="no rule for this"):
            junction_flows("picky", [1], [1, 0.25], [[0.5], [0.5]])

    def test_an_index_out_of_range_and_a_nan_are_named(self):
        @nd.register_flux("overreaching")
        def overreaching(demand, supply, alpha, priority, flows):
            flows[:] = 0 * demand[2 * (len(demand) + len(supply) == 4 and supply.any())]

        @nd.register_flux("dividing")
        def dividing(demand, supply, alpha, priority, flows):
            flows[:] = 0 * demand[0] / (demand[0] - 0.25)

        with pytest.raises(IndexError):
            nd.solve(nd.gallery.network("crossing"), 1, flux="overreaching")
        with pytest.raises(nd.BoundsError, match=r"Junction 'J'.*gave NaN"):
            nd.solve(nd.gallery.network("jammed-branch"), 1, flux="dividing")

    def test_a_flux_that_overfills_a_road_stops_the_run(self):
        @nd.register_flux("blind")
        def blind(demand, supply, alpha, priority, flows):
            for j, i in np.ndindex(alpha.shape):
                flows[j, i] = alpha[j, i] * demand[i]

        with pytest.raises(nd.BoundsError, match=r"Road '2'.*flux of your own"):
            nd.solve(nd.gallery.network("jammed-branch"), 1, flux="blind")


@pytest.mark.long
def test_the_order_does_not_matter_when_priorities_are_far_apart():
    rng = np.random.default_rng(8)
    for demand, supply, alpha, _ in random_junctions(4000, seed=9, largest=6):
        priority = 10.0 ** rng.integers(-6, 1, len(demand))
        flows = junction_flows("max-flow", demand, supply, alpha, priority)
        other = junction_flows(
            "max-flow", demand[::-1], supply[::-1], alpha[::-1, ::-1], priority[::-1]
        )
        np.testing.assert_allclose(other[::-1, ::-1], flows, atol=1e-8)


def test_shares_that_are_mere_round_off_do_not_spoil_max_flow():
    for demand, supply, alpha, priority in random_junctions(2000, seed=10):
        exact = junction_flows("max-flow", demand, supply + 0.25, alpha, priority)
        dusty = junction_flows("max-flow", demand, supply + 0.25, alpha + 1e-17, priority)
        np.testing.assert_allclose(dusty, exact, atol=1e-10)
