"""The figures of a table of links, which GMNS and users' own tables share."""

from typing import Any

import numpy as np

from ..parsing import units
from ..parsing.table import Table

FIGURES = {
    "free_flow_time": "travel_time fftt fft",
    "lanes": "number_of_lanes num_lanes",
    "lane_capacity": "capacity_per_lane lane_cap",
    "capacity": "cap",
    **dict.fromkeys(["length", "total_capacity", "jam_density", "flow"], ""),
}


def figures(links: Table, speed: Any, length_unit: str, per_lane: bool) -> dict[str, Any]:
    """Columns for `link_frame`. `per_lane` is what the format means by a plain "capacity"."""
    found = {name: links.amounts(name) for name in ("lane_capacity", "jam_density", "flow")}
    found["capacity"] = links.amounts("total_capacity")
    per_lane = per_lane or units.per_lane(links.units.get("capacity", ""))
    plain = "lane_capacity" if per_lane else "capacity"
    found[plain] = np.where(np.isnan(found[plain]), links.amounts("capacity"), found[plain])
    in_miles = units.usual_speed(length_unit) == "mph"
    if in_miles and any(links.words("jam_density")) and "jam_density" not in links.units:
        found["jam_density"] /= units.KILOMETRES["mi"]
        links.reading.note("Lengths are in miles, so jam densities are taken as for a mile.")
    time = np.full(len(links), np.nan)
    if "free_flow_time" in links.units:
        time = np.where(speed > 0, np.nan, links.amounts("free_flow_time"))
    else:  # Only a header can tell the unit of a time.
        links.pass_over("free_flow_time")
    return found | {"length": links.numbers("length"), "speed": speed, "time": time}
