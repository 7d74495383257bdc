"""An explorer under a kernel: ipywidgets around an Altair chart."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import altair as alt
import ipywidgets as widgets

from ..inputs.quantities import ParameterError, show_date
from ..model.run import Run, simulate
from ..solvers.single import SolverError
from .drawing import rounded
from .live_chart import ceiling

if TYPE_CHECKING:
    from .explorer import Explorer


def readout(run: Run, start: Run, reference: str) -> str:
    """The total, the change from the starting values, and the peak."""
    change = round(run.total_deaths - start.total_deaths, -2)
    percent = f" ({change / start.total_deaths:+z.1%})" if start.total_deaths >= 1 else ""
    return (
        f"Deaths by {show_date(run.frame.index[-1])}: <b>{round(run.total_deaths, -2):,.0f}</b>. "
        f"Change from the {escape(reference)}: <b>{change:+z,.0f}</b>{percent}. "
        f"Peak: <b>{run.peak!r}</b>."
    )


class OneWayChart(alt.JupyterChart):
    """A JupyterChart whose parameters only Python sets.

    The stock one sends every change back to the kernel, and in a fast drag a late echo can
    overwrite a newer curve.
    """

    def __init__(self, chart: Any) -> None:
        self.enable_offline()
        never = 2**30  # milliseconds
        super().__init__(
            chart, debounce_wait=never, max_wait=False, embed_options={"actions": False}
        )

    def set_state(self, sync_data: dict[str, Any]) -> None:
        # Each new view reports the starting values once. Answer with the present ones.
        if sync_data.pop("_params", self._params) != self._params:
            self.send_state("_params")
        super().set_state(sync_data)


class Dashboard:
    """The widgets of one explorer, and the run that they show."""

    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.run, self.paused = explorer, explorer._start, False
        self.chart = OneWayChart(explorer._chart())
        self.text = widgets.HTML(readout(self.run, self.run, explorer._reference))
        self.fit = widgets.Checkbox(description="Fit axes to the curve", indent=False)
        self.fit.observe(self.update, "value")
        self.reset = widgets.Button(description="Reset")
        self.reset.on_click(lambda _: self.move({}))
        self.sliders: dict[str, Any] = {}
        rows = []
        for control in explorer._controls:
            slider = self.sliders[control.key] = widgets.SelectionSlider(
                # Each stop is boxed in a tuple, since ipywidgets takes None for no selection.
                options=[(t, (s,)) for t, s in zip(control.texts, control.stops, strict=True)],
                index=control.home,
                description=control.label,
                style={"description_width": "230px"},
                layout={"width": "580px"},
            )
            slider.observe(self.update, "value")
            mark = widgets.Label(f"{explorer._reference}: {control.texts[control.home]}")
            rows.append(widgets.HBox([slider, mark], layout={"flex": "none"}))
        wider = "<style>.epi-controls .widget-readout {min-width: 150px; text-align: left}</style>"
        controls = widgets.VBox(rows, layout={"max_height": "260px"}).add_class("epi-controls")
        caption = widgets.HTML(wider + escape(explorer._caption))
        buttons = widgets.HBox([self.reset, self.fit])
        self.box = widgets.VBox([controls, self.chart, self.text, buttons, caption])

    def move(self, values: dict[str, Any]) -> None:
        """Put every slider at the given value, or else at its start, and redraw once."""
        self.paused = True
        try:
            for control in self.explorer._controls:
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
        explorer = self.explorer
        try:
            values = {key: slider.value[0] for key, slider in self.sliders.items()}
            self.run = simulate(explorer._start.parameters, **values)
        except (ParameterError, SolverError) as error:
            self.text.value = f"<b>The chart is out of date.</b> {escape(str(error))}"
            return
        curves = [explorer._column(self.run, name) for name in explorer._show]
        clipped = False
        params: Any = self.chart.params
        with self.chart.hold_sync():
            params.curves = [rounded(curve) for curve in curves]
            params.last = self.run.parameters.days
            for i, (curve, panel) in enumerate(zip(curves, explorer._panels, strict=True)):
                top = ceiling(curve.max()) if self.fit.value else float(panel.top or 1)
                setattr(params, f"top{i}", float(top))
                clipped |= bool(curve.max() > 1.001 * top)
        note = " The curve runs off the chart." if clipped else ""
        self.text.value = readout(self.run, explorer._start, explorer._reference) + note
