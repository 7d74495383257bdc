"""Show a live figure: as HTML in the book, and in a notebook as a widget with the same scripts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets
from IPython.display import display

from ..figures import markup
from ..figures.figure import Figure
from ..figures.images import Bundle, Still

ADVICE = "A still. For the live one, run this cell; if you just installed, reload the page first."


class Live(anywidget.AnyWidget):
    """A figure's HTML, brought to life by the book's scripts. See `static/widget.js`.

    `settings` has an explorer's controls as they stand. `tail` is the end of the data of a still
    picture, which the widget hides. So the picture stays wherever widgets do not work.
    """

    html = traitlets.Unicode().tag(sync=True)
    settings: Any = traitlets.Dict().tag(sync=True)
    tail = traitlets.Unicode().tag(sync=True)

    def __init__(self, fragment: str, **state: Any) -> None:
        self._esm = "\n".join(map(markup.asset, [*markup.scripts_for(fragment), "widget.js"]))
        self._css = "".join(map(markup.asset, markup.STYLES))
        super().__init__(html=fragment, **state)


def still_of(figure: Figure, note: str) -> Bundle:
    """A figure as the picture that stands in for a widget."""
    spec = figure.chart.to_dict(validate=False)
    return Still.of_chart(spec, note, ADVICE).bundle("Picture", figure.alt)


def show(fragment: str, name: str, still: Callable[[], Bundle], live: Live | None = None) -> None:
    """Display a figure. In a notebook that is a widget, and then the picture that it hides.

    They are two outputs, since a front end that knows widgets never falls back on the rest of a
    bundle. Both go through `display`, because Colab adds what it needs to that message alone, and
    not to a cell's result.
    """
    if markup.in_book():
        display({"text/html": fragment}, raw=True)
        return
    live, (picture, about) = live or Live(fragment), still()
    live.tail = picture["image/png"][-80:]
    view = {"version_major": 2, "version_minor": 0, "model_id": live.model_id}
    display({"application/vnd.jupyter.widget-view+json": view, "text/plain": name}, raw=True)
    display(picture, metadata=about, raw=True)
