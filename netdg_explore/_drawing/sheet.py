"""The blank sheet."""

from .._model import Greenshields, Network, Road

# Under this diagram a road slows as it fills, so that one way is not simply always the best.
STREET = Greenshields(v_max=60, rho_max=120)
SHEET_NOTE = "Drawn in the explorer."
SHEET_END = 1.0
SHEET_OPTIONS = {"dx": 0.04}

# A network cannot be empty. This one's road is never shown, and spans the ground to draw on.
BLANK = Network(
    [Road("sheet", 5, diagram=STREET, geometry=[(0, 0), (4, 3)])],
    units=("km", "h"),
    notes=[SHEET_NOTE],
    town=True,
)


def is_sheet(network: Network) -> bool:
    return network.notes[:1] == (SHEET_NOTE,)


def is_blank(network: Network) -> bool:
    return is_sheet(network) and network.roads[0].name == BLANK.roads[0].name
