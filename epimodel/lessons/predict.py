"""A question that the reader answers before the result can be seen."""

from __future__ import annotations

import hashlib
import json
import textwrap
from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from ..charts.view import ceiling
from ..checks.quantities import ParameterError, show_number
from ..figures import markup
from ..figures.drawing import rounded
from ..figures.images import Still
from ..figures.plotting import plot


def _stated(result: str) -> str:
    return f"<p><b>The result:</b> {escape(result)}</p>"


class Predict:
    """Make one with `Predict.choice`, `Predict.number` or `Predict.curve`.

    On the book's page the reader commits to a guess, and then sees it beside the result. Until then
    what follows is veiled. A fold just after it, `<details class="epi-why">`, opens with the
    result. The reader's browser remembers the guess, and nothing is sent. In a notebook, or with no
    JavaScript, the result is folded.
    """

    def __init__(
        self, question: str, setting: str, result: str, payload: dict[str, Any], chart: Any = None
    ) -> None:
        self._question, self._setting, self._result = question, setting, result
        self._payload, self._chart = payload, chart

    @classmethod
    def choice(cls, question: str, options: Mapping[str, bool]) -> Predict:
        """Pick one. Each of `options` maps to whether it is true, and exactly one must be."""
        right = [text for text, true in options.items() if true]
        if len(right) != 1:
            raise ParameterError(f"Exactly one option must be true, and these are: {right}.")
        items = "".join(f"<li>{escape(text)}</li>" for text in options)
        payload = {"kind": "choice", "options": list(options), "answer": right[0]}
        return cls(question, f"<ul>{items}</ul>", _stated(right[0]), payload)

    @classmethod
    def number(
        cls, question: str, answer: float, unit: str, marks: Mapping[str, float] | None = None
    ) -> Predict:
        """Type a number that is not negative. `marks` are other values to show beside it."""
        if not 0 <= answer < float("inf"):
            raise ParameterError(f"answer = {answer}: ask for a number that is zero or more.")
        values = {name: float(f"{v:.3g}") for name, v in {**(marks or {}), "": answer}.items()}
        answer = values.pop("")
        payload = {"kind": "number", "answer": answer, "unit": unit, "marks": values}
        return cls(question, "", _stated(f"{show_number(answer)} {unit}"), payload)

    @classmethod
    def curve(
        cls,
        question: str,
        answer: pd.Series,
        since: str,
        *,
        beside: Mapping[str, pd.Series] | None = None,
        top: float | None = None,
        y: str = "Deaths per day",
        name: str = "The model",
    ) -> Predict:
        """Draw a daily series from the date `since`. Its past and the curves `beside` it are shown.

        Give a `top` that does not give the answer away. It is raised if the answer lies above it.
        """
        known = len(answer[:since]) - 1
        daily = set(answer.index.diff()[1:]) == {pd.Timedelta(days=1)}
        if not (0 <= known < len(answer) - 12 and daily):
            raise ParameterError(
                f"The answer needs a value a day, to 12 days or more past {since}."
            )
        beside = {label: curve.reindex(answer.index) for label, curve in (beside or {}).items()}
        if not top or top < answer.iloc[known:].max():
            top = ceiling(2 * answer.max())
        figures = (
            plot({name: curve, **beside}, y=y, top=top, until=answer.index[-1])
            for curve in (answer[:since], answer)
        )
        part, whole = (figure.chart.to_dict(validate=False) for figure in figures)
        pictures = markup.picture(part, f"{y}, so far"), markup.picture(whole, f"{y}, in full")
        payload = {
            "kind": "curve",
            "answer": rounded(answer),
            "beside": {label: rounded(curve) for label, curve in beside.items()},
            "start": answer.index[0].date().isoformat(),
            **{"known": known, "top": float(top), "y": y, "name": name},
        }
        return cls(question, *pictures, payload, part)

    def _id(self) -> str:
        """A digest of what is asked, under which a guess is stored. The answer is no part of it."""
        payload = self._payload
        terms = [payload.get(key) for key in ("kind", "options", "unit", "y", "start", "known")]
        days = len(payload["answer"]) if payload["kind"] == "curve" else None
        return hashlib.sha256(json.dumps([self._question, *terms, days]).encode()).hexdigest()[:12]

    def __repr__(self) -> str:
        options = self._payload.get("options", [])
        return "\n- ".join([textwrap.fill(f"Predict. {self._question}", 88), *options])

    def _repr_png_(self) -> Any:
        """For a stored notebook or LaTeX, which have no fold: the question without its answer."""
        if self._chart is None or markup.in_book():
            return None
        data, metadata = Still.of_chart(self._chart, repr(self)).bundle("Picture", repr(self))
        return data["image/png"], metadata["image/png"]

    def _repr_html_(self) -> str:
        fold = (
            f"<details><summary>Decide, and then see the result</summary>{self._result}</details>"
        )
        body = (
            f'<p class="epi-question"><b>Predict.</b> {escape(self._question)}</p>'
            f'<div class="epi-static">{self._setting}{fold}</div>'
        )
        payload = markup.embedded(self._payload | {"id": self._id()}) if markup.in_book() else ""
        return markup.framed("epi-predict", body + payload)
