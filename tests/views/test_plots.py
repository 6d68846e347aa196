import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import netdg_explore as nd
from netdg_explore import plots
from netdg_explore._figures import style
from netdg_explore._figures.frames import Frames
from netdg_explore._figures.geometry import road_lines
from netdg_explore._figures.network_map import Map
from netdg_explore._figures.space_time import trajectories

FORK = nd.gallery.network("jammed-branch")


@pytest.fixture(scope="module")
def ds():
    return nd.solve(FORK, 4, cells=30, times=5, coefficients=True)


@pytest.mark.long(but="network_map|roads|space_time")
@pytest.mark.parametrize("name", [name for name in plots.__all__ if name != "animate"])
def test_every_plot_saves_in_three_formats(name, ds, tmp_path):
    arguments = {
        "diagram": lambda: [nd.Triangular(1, 0.2, 1)],
        "junction_lab": lambda: [FORK],
        "riemann_lab": lambda: [0.2, 0.6],
        "polynomials": lambda: [ds, "1"],
        "convergence": lambda: [nd.convergence(FORK, 1, [4, 8])],
        "fit": lambda: [nd.Greenshields(), [0.2], [0.1]],
    }
    figure = getattr(plots, name)(*arguments.get(name, lambda: [ds])())
    for suffix, start in {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}.items():
        figure.savefig(path := tmp_path / f"figure.{suffix}")
        assert path.read_bytes().startswith(start)


def test_incoming_roads_lie_before_the_junction(ds):
    ax = Figure().add_subplot()
    plots.roads(ds, 1, ax=ax)
    first, second, _ = ax.lines[-3:]
    assert [line.get_xdata()[[0, -1]].tolist() for line in (first, second)] == [[-1, 0], [0, 1]]
    np.testing.assert_array_equal(second.get_ydata()[1:-1], ds.density.sel(time=1, road="2"))


@pytest.mark.long(but="roads")
@pytest.mark.parametrize("view", ["roads", "map"])
def test_a_gif_has_every_frame(ds, view, tmp_path):
    plots.animate(ds, path := tmp_path / "run.gif", view=view)
    with Image.open(path) as gif:
        assert gif.n_frames == 5


def test_bad_choices_are_refused(ds):
    with pytest.raises(ValueError, match="'2' does not lead to '3'"):
        plots.space_time(ds, ["2", "3"])
    with pytest.raises(ValueError, match="'flow', 'speed'"):
        plots.network_map(ds, quantity="jam")
    with pytest.raises(ValueError, match="one whole result"):
        plots.roads(ds.sel(road=["1"]))
    with pytest.raises(ValueError, match="Give one result or more"):
        plots.snapshots([])


def test_trajectories_match_the_exact_paths_at_a_green_light():
    roads = [nd.Road("a", 1, initial=1), nd.Road("b", 2)]
    run = nd.solve(nd.Network(roads, [nd.Junction("J", ["a"], ["b"], [[1]])]), 1.5, dx=0.005)
    t = run.time.values
    for behind, path in zip(
        [0.1, 0.3, 0.5], trajectories(Frames(run), ["a", "b"], 5), strict=False
    ):
        exact = 1 + np.where(t < behind, -behind, t - 2 * np.sqrt(behind * t))
        np.testing.assert_allclose(path, exact, atol=5e-3)


def test_names_on_the_space_time_diagram_have_a_halo(ds):
    names = plots.space_time(ds, ["1", "2"]).axes[0].texts
    assert [len(name.get_path_effects()) for name in names] == [1, 1]


def test_the_map_colours_each_stretch_by_its_density(ds):
    lines = plots.network_map(ds, 0).axes[0].lines
    roads = [
        line.get_xydata() for line in lines if line.get_color() in (style.EMPTY, *style.PALETTE)
    ]
    x, y = np.vstack(
        [line.get_xydata() for line in lines if line.get_color() == style.PALETTE[-1]]
    ).T
    assert (np.nanmin(x), np.nanmax(x), np.nanmin(y)) == pytest.approx((0.5, 1.4, 0))
    assert sum(np.nansum(np.hypot(*np.diff(xy.T))) for xy in roads) == pytest.approx(3)


@pytest.mark.parametrize("quantity", style.QUANTITIES)
def test_only_an_empty_road_is_grey(ds, quantity):
    shown = Map(Frames(ds), quantity)
    np.testing.assert_array_equal(shown.colouring.levels[0] == 0, ds.density[0].values.ravel() == 0)


def test_dots_move_at_the_speed_of_the_traffic():
    road = nd.Road("a", 1000, diagram=nd.Triangular(20, 0.5, 0.15), upstream=nd.Demand(0.4))
    shown = Map(Frames(nd.solve(nd.Network([road]), 200)), "density")
    frames, along = shown.dots()
    before, after = (1000 * along[frames == frame] for frame in (90, 91))
    np.testing.assert_allclose(np.diff(before), shown.per_dot / (0.4 / 20))
    assert abs(after - (before[0] + 2 * 20)).min() < 1e-6


def test_the_change_is_red_where_a_closure_costs_time():
    before = nd.solve(network := nd.gallery.network("on-ramp"), 900)
    after = nd.solve(network.with_closure("ramp", 100, 400), 900)
    shown = Map(Frames(after), "change", Frames(before))
    levels, palette, *_ = shown.colouring
    names = [road.name for road in network.roads]
    paint = dict(zip(names, levels[0, shown.pieces.first_of_road], strict=True))
    lost = nd.compare(before, after).time_lost.change
    assert lost["ramp"] > 0 > lost["motorway"]
    red, blue = (bytes.fromhex(palette[paint[road]][1:]) for road in ("ramp", "motorway"))
    assert (red[0] > red[2], blue[2] > blue[0]) == (True, True)
    with pytest.raises(ValueError, match="needs a baseline"):
        plots.network_map(after, quantity="change")


def test_the_queue_at_a_red_light_is_that_of_the_shock():
    queue, _, delay = plots.queues(nd.solve(nd.gallery.network("signalised-corridor"), 300)).axes
    # Arrivals of 0.2 at a density of 0.016 meet a jam of 0.15 for 30 s, in each minute.
    assert queue.lines[0].get_ydata()[20] == pytest.approx(0.15 * 30 * 0.2 / 0.134, rel=0.03)
    per_cycle = np.diff(delay.lines[0].get_ydata()[[40, 60]])
    assert per_cycle == pytest.approx(0.2 * 30**2 / (2 * (1 - 0.2 / 0.5)), rel=0.03)


def test_a_towns_streets_are_named_once_along_their_length():
    town = nd.gallery.network("grid-town", size=2)
    for road in ("1,1 north", "1,2 north"):
        town = town.with_road(road, label="$High St")
    texts = plots.network_map(nd.solve(town, 1, cells=2)).axes[0].texts
    assert [(t.get_text(), t.get_rotation() % 180) for t in texts] == [
        ("$High St", 90),
        ("100 m", 0),
    ]


def test_times_and_counts_read_as_people_say_them():
    times = [style.time_text(time, "h") for time in (0, 0.01, 0.75, 1.5)]
    assert times == ["0 min", "36 s", "45 min", "1 h 30 min"]
    assert [style.count_text(n, 2.5) for n in (2.04, 0.7498, 0)] == ["2.04", "0.7498", "0"]


def bare(network, keep=0):
    for road in network.roads[keep:]:
        network = network.with_road(road.name, geometry=None)
    return network


@pytest.mark.long(but="^3")
@pytest.mark.parametrize(("size", "keep"), [(3, 0), (3, 9), (16, 0)])
def test_a_network_without_geometry_lays_itself_out(size, keep):
    lines, ends = road_lines(bare(nd.gallery.network("grid-town", size=size), keep))
    places = np.zeros(ends.max() + 1, complex)
    places[ends] = [line[[0, -1]] for line in lines]
    np.testing.assert_allclose(places[ends], [line[[0, -1]] for line in lines])
    assert len(np.unique(places[: size**2].round())) == size**2
    assert np.median([abs(line[-1] - line[0]) for line in lines]) == pytest.approx(200, rel=0.3)


def test_the_ramp_darkens_all_the_way():
    linear = (style.colour_scale(32) / 255) ** 2.2
    assert (np.diff(linear @ [0.2126, 0.7152, 0.0722]) < 0).all()


def test_the_error_trace_shows_the_shares_in_force():
    fork = nd.gallery.network("jammed-branch").with_alpha("J", nd.Schedule([1.5], [0.75, 0.4]))
    second = plots.distribution_error(nd.solve(fork, 4, cells=10)).axes[2].lines[-2]
    np.testing.assert_allclose(second.get_xydata(), [[0, 0.75], [1.5, 0.75], [1.5, 0.4], [4, 0.4]])


def test_a_shock_is_a_straight_edge_between_few_frames():
    road = nd.Road("r", 1, initial=nd.Piecewise([0.1], [0.1, 0.3]), upstream=nd.Density(0.1))
    ds = nd.solve(nd.Network([road]), 1, times=6, cells=200)
    image = plots.space_time(ds).axes[0].images[0]
    pixels = image.get_array()[:: 1 if image.origin == "lower" else -1, :, :3].astype(float)
    behind, ahead = (np.linalg.norm(pixels - pixels[row], axis=2) for row in (0, -1))
    edge = (behind < ahead).mean(axis=0)
    assert edge == pytest.approx(0.1 + 0.6 * np.linspace(0, 1, len(edge)), abs=0.01)
