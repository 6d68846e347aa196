import pytest
from support import DEMAND_SUPPLY_FLUXES, assert_sound

import netdg_explore as nd


@pytest.mark.long(but="alpha-inside")
@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
@pytest.mark.parametrize("name", nd.gallery.names())
def test_every_network_runs_and_has_a_queue_to_show(name, flux):
    network = nd.gallery.network(name)
    ds = nd.solve(network, nd.gallery.end_time(name), flux=flux)
    assert_sound(ds)
    assert all(road.geometry for road in network.roads)
    assert any(
        ds.density.sel(road=road.name).max() > 1.2 * road.diagram.critical_density
        for road in network.roads
    )


@pytest.mark.long(but="branch|drop|ramp|incident|corridor")
@pytest.mark.parametrize("name", nd.gallery.names())
def test_the_delay_at_the_defaults_is_that_of_refined_runs(name):
    network, t_end = nd.gallery.network(name), nd.gallery.end_time(name)
    usual = nd.solve(network, t_end, times=2)
    dx = usual.length.values.sum() / usual.total_cells
    for options in ({"dx": dx / 2}, {"dx": dx / 4, "degree": 0}):
        refined = nd.summary(nd.solve(network, t_end, times=2, **options)).delay["network"]
        assert nd.summary(usual).delay["network"] == pytest.approx(refined, rel=0.03)


def test_the_lane_drop_delays_as_queueing_theory_says():
    queue = (1.5 - 1.1) * 400
    triangle = queue / 2 * (400 + queue / (1.1 - 0.7))
    total = nd.summary(nd.solve(nd.gallery.network("lane-drop"), 1200)).loc["network"]
    assert total.delay + total.queue_time == pytest.approx(triangle, rel=0.01)


def test_a_grid_town_has_any_size():
    town = nd.gallery.network("grid-town", size=11)
    assert (len(town.junctions), len(town.roads)) == (121, 440 + 88)


def test_unknown_names_and_options_list_the_choices():
    with pytest.raises(ValueError, match="'roundabout'"):
        nd.gallery.network("rotary")
    with pytest.raises(ValueError, match="'size'"):
        nd.gallery.network("grid-town", n=3)


@pytest.mark.parametrize("leaving", [0, 0.3])
def test_a_meter_gains_only_if_the_queue_blocks_an_exit(leaving):
    without, metered = (
        nd.solve(nd.gallery.network("metered-ramp", rate=rate, leaving=leaving), 1800)
        for rate in (None, 0.36)
    )
    before, after, _ = nd.compare(without, metered).loc["network", "time_lost"]
    if leaving:  # Only the ramp queues: 0.14 too many a second for 600 s, then 0.26 to spare.
        assert after == pytest.approx(84 / 2 * (600 + 84 / 0.26), rel=0.01)
        assert after < 0.7 * before
    else:
        assert after == pytest.approx(before, rel=1e-3)
