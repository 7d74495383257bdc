"""The book's colors and type. The colors are Okabe and Ito's, safe for color-blind readers."""

from __future__ import annotations

from typing import Any

MODEL, OBSERVED, GHOST = "#0072b2", "#d55e00", "#858585"
TEXT, MUTED, GRID, PAPER = "#333333", "#666666", "#e6e6e6", "#ffffff"
# The model, then its counterfactuals; each has a dash of its own, so color is never the only cue.
COLORS = [MODEL, "#009e73", "#cc79a7", "#e69f00", "#1a1a1a", "#56b4e9"]
DASHES = [[1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4], [12, 3]]
# Darker shades, for text in a line's color.
INKS = {
    GHOST: MUTED,
    OBSERVED: "#b34e00",
    "#009e73": "#007a59",
    "#cc79a7": "#a8477d",
    "#e69f00": "#946600",
}
DARK = {
    MODEL: "#56b4e9",
    "#56b4e9": "#f0e442",
    OBSERVED: "#f5803a",
    "#009e73": "#2fc79b",
    "#1a1a1a": "#f2f2f2",
    GHOST: "#9a9a9a",
    TEXT: "#d4d8dd",
    GRID: "#343a42",
    MUTED: "#a9b0b8",
    PAPER: "#14181e",
    "#b34e00": "#f5803a",
    "#007a59": "#2fc79b",
    "#a8477d": "#e09cc2",
    "#946600": "#e69f00",
}

CONFIG: dict[str, Any] = {
    "font": "Helvetica, Arial, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelColor": TEXT,
        "titleColor": TEXT,
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": GRID,
        "domainColor": GHOST,
        "tickColor": GHOST,
    },
    "title": {
        "color": TEXT,
        "subtitleColor": TEXT,
        "anchor": "start",
        "fontSize": 13,
        "subtitleFontSize": 12,
    },
    "legend": {
        "orient": "bottom",
        "labelColor": TEXT,
        "labelFontSize": 12,
        "labelLimit": 300,
        "symbolType": "stroke",
        "symbolSize": 700,
        "symbolStrokeWidth": 2.5,
        "columns": 3,
        "offset": 10,
    },
    "mark": {"aria": False},  # a figure is described as a whole, by its alt text
    "concat": {"spacing": 22},
}
