"""An explorer under a kernel: ipywidgets around an Altair chart."""

from __future__ import annotations

from html import escape
from typing import Any

import altair as alt
import ipywidgets as widgets

from ..inputs.quantities import ParameterError
from ..model.run import solved
from ..solvers.failures import SolverError
from .bundles import kept
from .controls import Control
from .drawing import rounded
from .live_chart import live_chart
from .readings import read
from .showing import ADVICE, tabs
from .still import Still
from .view import View, arrays_of, event_days, span


class OneWayChart(alt.JupyterChart):
    """A JupyterChart whose parameters only Python sets.

    The stock one sends every change back to the kernel, and in a fast drag a late echo can
    overwrite a newer curve.
    """

    def __init__(self, chart: Any) -> None:
        self._esm = kept("widget", self._offline)
        never = 2**30  # milliseconds
        super().__init__(
            chart, debounce_wait=never, max_wait=False, embed_options={"actions": False}
        )

    def _offline(self) -> str:
        """The widget's script with Vega inside it, so that it needs no network."""
        self.enable_offline()
        return str(self._esm)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        # Each new view reports the starting values once. Answer with the present ones.
        if sync_data.pop("_params", self._params) != self._params:
            self.send_state("_params")
        super().set_state(sync_data)


def _widget(control: Control) -> Any:
    # Each stop is boxed in a tuple, since ipywidgets takes None for no selection.
    options = [(text, (stop,)) for text, stop in zip(control.texts, control.stops, strict=True)]
    return (widgets.ToggleButtons if control.choice else widgets.SelectionSlider)(
        options=options,
        index=control.home,
        description=control.label,
        style={"description_width": "200px"},
        layout={"width": "760px", "max_width": "100%"},
    )


class Dashboard:
    """The widgets of one explorer, and the run that they show."""

    def __init__(self, view: View) -> None:
        self.view, self.run, self.paused = view, view.start, False
        self.drawing = live_chart(view)
        self.chart, self.text = OneWayChart(self.drawing), widgets.HTML()
        self.fit = widgets.Checkbox(description="Fit axes to the curve", indent=False)
        self.reset = widgets.Button(description="Reset")
        self.reset.on_click(lambda _: self.move({}))
        self.sliders = {control.key: _widget(control) for control in view.controls}
        for widget in (self.fit, *self.sliders.values()):
            widget.observe(self.update, "value")
        wider = "<style>.epi-controls .widget-readout {min-width: 310px; text-align: left}</style>"
        groups: dict[str, list[Any]] = {}
        for key, slider in self.sliders.items():
            title = view.extras.get("groups", {}).get(key) or next(reversed(groups), "")
            groups.setdefault(title, []).append(slider)
        boxes = {key: widgets.VBox(rows).add_class("epi-controls") for key, rows in groups.items()}
        controls = tabs(boxes) if len(boxes) > 1 else widgets.VBox(list(boxes.values()))
        caption = widgets.HTML(wider + escape(view.caption))
        buttons = widgets.HBox([self.reset, self.fit])
        self.box = widgets.VBox([self.chart, self.text, controls, buttons, caption])
        self.draw()

    def move(self, values: dict[str, Any]) -> None:
        """Put every slider at the given value, or else at its start, and redraw once."""
        self.paused = True
        try:
            for control in self.view.controls:
                slider, value = self.sliders[control.key], control.stops[control.home]
                value = values.get(control.key, value)
                if (value,) not in [boxed for _, boxed in slider.options]:
                    options = list(slider.options)
                    at = sum(stop is None or stop < value for _, (stop,) in options)
                    slider.options = [*options[:at], (str(value), (value,)), *options[at:]]
                slider.value = (value,)
        finally:
            self.paused = False
        self.update()

    def update(self, change: Any = None) -> None:
        """Solve at the sliders' positions and redraw."""
        if self.paused:
            return
        try:
            values = {key: slider.value[0] for key, slider in self.sliders.items()}
            self.run = solved(self.view.model.replace(**values))
            self.draw()
        except (ParameterError, SolverError) as error:
            self.text.value = f"<b>The chart is out of date.</b> {escape(str(error))}"

    def draw(self) -> None:
        """Send the present run to the chart and the read-out."""
        view, model, clipped = self.view, self.run.parameters, False
        whole = arrays_of(self.run), arrays_of(view.other(self.run))
        table, other = ({c: each[c][: view.until + 1] for c in view.drawn} for each in whole)
        values = {
            "curves": [rounded(table[column].tolist()) for column in view.drawn],
            "others": [rounded(other[column].tolist()) for column in view.drawn if view.versus],
            "apart": view.apart(table, other),
            "last": min(model.days, view.until),
            "events": event_days(view.events, model),
        }
        for i, (panel, columns, stretches) in enumerate(view.panes):
            curves = [table[column] for column in columns]
            low, high = span(curves)
            bottom, top = float(panel.bottom or 0), float(panel.top or 0)
            if self.fit.value:
                bottom, top = low, high
            elif stretches:
                bottom, top = min(bottom, low), max(top, high)
            values |= {f"bottom{i}": bottom, f"top{i}": top}
            clipped |= any(curve.max() > top + 0.001 * (top - bottom) for curve in curves)
        params: Any = self.chart.params
        with self.chart.hold_sync():
            for name, value in values.items():
                setattr(params, name, value)
        self.pairs = pairs = [read(reading, *whole, model.start) for reading in view.readings]
        text = " ".join(f"{escape(label)}: <b>{escape(value)}</b>." for label, value in pairs)
        self.text.value = text + (" The curve runs off the chart." if clipped else "")

    def still(self) -> Still:
        """The chart and the read-out as they are now."""
        spec = self.drawing.to_dict(validate=False)
        for param in spec["params"]:
            param["value"] = getattr(self.chart.params, param["name"])
        readout = " ".join(f"{label}: {value}." for label, value in self.pairs)
        return Still.of_chart(spec, readout, self.view.caption, ADVICE)
