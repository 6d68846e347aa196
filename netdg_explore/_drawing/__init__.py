"""What a stroke on the map does to a network. Nothing here knows of widgets."""

from .roads import Spot, with_drawn_road, with_pace, without_roads
from .sheet import BLANK, SHEET_END, SHEET_OPTIONS, is_blank, is_sheet
from .traffic import is_drawn, usual_flow, with_traffic

__all__ = [
    "BLANK",
    "SHEET_END",
    "SHEET_OPTIONS",
    "Spot",
    "is_blank",
    "is_drawn",
    "is_sheet",
    "usual_flow",
    "with_drawn_road",
    "with_pace",
    "with_traffic",
    "without_roads",
]
