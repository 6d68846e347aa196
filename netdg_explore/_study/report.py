"""A study as HTML, which needs nothing from outside. All text goes through `escape`."""

import base64
import io
from collections.abc import Iterable
from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd

from .._figures import static, style
from .._figures.frames import Frames
from .._figures.map_colours import flow_change
from .._figures.network_map import Map
from .._figures.still_map import StillMap
from .._model import road_numbers
from .._rounding import exponent
from . import wording
from .changes import changes
from .findings import Findings

_ROADS_LISTED = 5
_CSS = """
.netdg-study { max-width: 58em; line-height: 1.45 }
.netdg-study p.netdg-answer { font-size: 1.2em; margin: 0.3em 0 0.7em; text-align: left }
.netdg-study img { max-width: 100%; max-height: 34em; display: block; margin: 0.6em 0 }
.netdg-study .netdg-doubts { border-left: 3px solid #f28500; padding-left: 1.6em }
.netdg-study .netdg-roads { display: flex; flex-wrap: wrap; gap: 0 1.4em; align-items: start }
.netdg-study .netdg-roads table { border-collapse: collapse; margin: 0.4em 0; table-layout: auto }
.netdg-study .netdg-roads :is(td, th) { padding: 0.25em 0.6em; text-align: right }
.netdg-study .netdg-roads :is(td, th):first-child { text-align: left; overflow-wrap: anywhere }
.netdg-study th { border-bottom: 1px solid #868b94; vertical-align: bottom }
.netdg-study summary { cursor: pointer; margin-top: 0.5em }
"""
_PAGE_CSS = "body { font-family: system-ui, sans-serif; margin: 2em auto; max-width: 58em }"


def fragment(found: Findings, unfolded: bool = False) -> str:
    """The classes keep MathJax from reading the dollar signs in a name."""
    return (
        f'<style>{_CSS}</style><div class="netdg-study tex2jax_ignore mathjax_ignore">'
        f'<p class="netdg-answer">{escape(wording.answer(found))}</p>'
        f"{_list(wording.doubts(found), 'netdg-doubts')}{_map(found)}{_roads(found)}"
        f"{_section('The changes', changes(*found.networks), unfolded)}"
        f"{_section('The assumptions', wording.assumptions(found), unfolded)}</div>"
    )


def page(found: Findings) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>What if</title><style>{_PAGE_CSS}</style></head>"
        f"<body><h1>What if</h1>{fragment(found, unfolded=True)}</body></html>\n"
    )


def _list(lines: Iterable[str], kind: str = "netdg-list") -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="{kind}">{items}</ul>' if items else ""


def _section(title: str, lines: Iterable[str], unfolded: bool) -> str:
    if unfolded:
        return f"<h2>{title}</h2>{_list(lines)}"
    return f"<details><summary>{title}</summary>{_list(lines)}</details>"


def _map(found: Findings) -> str:
    """One map if either network has all the roads, and otherwise one of each."""
    before, after = (road_numbers(network).keys() for network in found.networks)
    sides = [1] if before <= after else [0] if after <= before else [0, 1]
    runs = list(map(Frames, found.runs, found.networks))
    moved = [flow_change(runs[0], runs[1], runs[side]) for side in sides]
    top, panels = max(change.top for change in moved), []
    for side, change in zip(sides, moved, strict=True):
        shown = Map(runs[side], change._replace(top=top))
        title = ("The roads before", "The roads after")[side] * (len(sides) > 1)
        panels.append(replace(StillMap(shown, size=1 / len(sides)).at(-1), title=title))
    aspect = len(sides) * float(np.ptp(panels[0].x_range) / np.ptp(panels[0].y_range))
    height = min(5, 7.5 / aspect)
    figure = static.figure([panels], (1.4 + height * aspect, height + 0.3))
    figure.savefig(picture := io.BytesIO(), format="png", dpi=130, metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    return f'<img src="{source}" alt="A map of the change in the traffic on each road">'


def _roads(found: Findings) -> str:
    sides = {"Gains most traffic": found.gaining, "Loses most traffic": found.losing}
    tables = [
        _table(found, title, rows[:_ROADS_LISTED]) for title, rows in sides.items() if len(rows)
    ]
    if not tables:  # Then only the waiting has changed.
        roads = found.table.iloc[1 : 1 + _ROADS_LISTED]
        spent = roads["total_time", "change"].abs()
        if len(rows := roads[spent > 0.01 * max(-found.low, found.high)]):
            tables = [_table(found, "Changes most in time", rows)]
    return f'<div class="netdg-roads">{"".join(tables)}</div>'


def _signed(value: float, largest: float) -> str:
    decimals = max(0, 2 - exponent(largest))
    return f"{value:+z,.{decimals}f}".replace("-", "−")


def _table(found: Findings, title: str, roads: pd.DataFrame) -> str:
    factor, unit = wording.time_scale(found)
    busiest = found.table["throughput"].iloc[1:].to_numpy().max()
    largest = factor * found.table["total_time", "change"].iloc[1:].abs().max()
    rows = [[title, "before", "change", unit]]
    for name, row in roads.iterrows():
        rows.append(
            [
                found.street(str(name)),
                style.count_text(row["throughput", "before"], 10 * busiest),
                _signed(row["throughput", "change"], 10 * busiest),
                _signed(factor * row["total_time", "change"], largest),
            ]
        )
    head = "".join(f"<th>{escape(text)}</th>" for text in rows[0])
    cells = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in rows[1:])
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
