"""Draw the three pictures at the top of the README. The town needs ../shared/data."""

from pathlib import Path

from matplotlib.figure import Figure

import netdg_explore as nd

DOCS = Path(__file__).resolve().parent
PIEDMONT = DOCS.parents[1] / "shared/data/osmnx/Piedmont/piedmont.graphml"
CLOSED = ["53041443-53119164", "53119164-53041443"]  # From El Cerrito to San Carlos, and back.


def save(name, title, plot, width=5.4, credit=""):
    figure = Figure(figsize=(width, width / 1.5), layout="constrained")
    plot(ax := figure.subplots())
    ax.set_title(title, fontsize=2.5 * width)
    ax.get_legend().remove()
    figure.text(0.01, 0.01, credit, fontsize=11, color="0.4")
    figure.savefig(DOCS / f"images/{name}.png", dpi=1080 / width)


fork = nd.paper.run(2)["alpha-inside"]
save("paper", "Experiment 2, t = 1.25", lambda ax: nd.plots.roads(fork, 1.25, ax=ax))

street = nd.Road("street", 400, diagram=nd.Greenshields(15, 0.12), initial=0.02)
light = nd.Network([street], units=("m", "s")).with_closure("street", 10, 50, at=300)
queue = nd.solve(light.with_road("street", upstream=nd.Density(0.02)), 120, times=241)
save("course", "The queue at a red light", lambda ax: nd.plots.space_time(queue, ax=ax))

town = nd.read_osmnx(PIEDMONT, duration=0.5, quiet=True)
closed = town
for piece in CLOSED:
    closed = closed.with_closure(piece, 0, 1)
study = nd.what_if(town, closed, progress=False)
save(
    "town",
    "A block of Oakland Avenue is closed",
    lambda ax: nd.plots.network_map(
        study.after, quantity="flow-change", baseline=study.before, ax=ax
    ),
    width=8.4,
    credit="Piedmont, California, with invented demand. © OpenStreetMap contributors",
)
