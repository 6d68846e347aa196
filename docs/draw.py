"""Draw the three pictures at the top of the README."""

from pathlib import Path

from matplotlib.figure import Figure

import netdg_explore as nd

DOCS = Path(__file__).resolve().parent


def save(name, title, plot):
    figure = Figure(figsize=(4.6, 3), layout="constrained")
    plot(ax := figure.subplots())
    ax.set_title(title)
    ax.get_legend().remove()
    figure.savefig(DOCS / f"images/{name}.png", dpi=120)


fork = nd.paper.run(2)["alpha-inside"]
save("paper", "Experiment 2, t = 1.25", lambda ax: nd.plots.roads(fork, 1.25, ax=ax))

street = nd.Road("street", 400, diagram=nd.Greenshields(15, 0.12), initial=0.02)
light = nd.Network([street], units=("m", "s")).with_closure("street", 10, 50, at=300)
queue = nd.solve(light.with_road("street", upstream=nd.Density(0.02)), 120, times=241)
save("course", "The queue at a red light", lambda ax: nd.plots.space_time(queue, ax=ax))

town = nd.read_gmns(DOCS.parent / "notebooks/river-town", quiet=True)
closed = town.with_closure("old bridge", 0.15, 1).with_closure("old bridge back", 0.15, 1)
detour = nd.solve(closed, 0.5, flux="fifo", routing="reactive", dx=0.04)
save("town", "A bridge is closed", lambda ax: nd.plots.network_map(detour, ax=ax))
