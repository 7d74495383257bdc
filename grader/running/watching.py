"""What the grader changes in the library, to set a student's numbers and to see their methods."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any

import epimodel
from epimodel import course

from .wording import shortened

CELL = "<cell "  # how the file name of a student's code begins


def _called_by_student() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame and not frame.f_code.co_filename.startswith(CELL):
        frame = frame.f_back
    return frame is not None


def same(first: str, second: str) -> bool:
    """Whether two IDs or keys give the same numbers."""
    blank = not (first.strip() and second.strip())
    return not blank and course.plain("ID", first) == course.plain("ID", second)


class Watcher:
    """`identity` has the course `key`, and the `ids` that are the student's own, if any are known.

    With `skewed`, the library's model gives wrong runs to the student's code. An answer that is
    still right then did not come from it.
    """

    def __init__(self, identity: Mapping[str, Any], skewed: bool, tell: Callable[..., None]):
        self.identity, self.tell, self.fits, self.used = identity, tell, list[Any](), False
        self.own = course.draw((identity["ids"] or ["unknown"])[0], identity["key"])
        self.entry: tuple[Any, Any] = None, None
        problem = epimodel.Parameters.problem

        def watched(model: Any) -> Any:
            if _called_by_student():
                self.used = True
                model = (
                    model.replace(r0=model.r0 * 0.95, kappa=model.kappa * 0.9) if skewed else model
                )
            return problem(model)

        epimodel.Parameters.problem = watched  # type: ignore[method-assign,assignment]
        vars(course).update(personal=self.personal, self_check=lambda check: None)

    def personal(self, student_id: Any, course_key: Any) -> course.Personal:
        """The numbers for the typed ID if it is one of the student's own, and else the roster's."""
        typed, ids = str(student_id), self.identity["ids"]
        self.tell(typed=[typed, str(course_key)])
        chosen = [each for each in ids if same(each, typed)] or ids or [typed.strip() or "unknown"]
        self.own = course.draw(chosen[0], self.identity["key"])
        return self.own

    def watch_fits(self) -> None:
        """Keep the student's fits. Loading `fit` takes a while, so this is done only if needed."""
        fit, done = epimodel.fit, dict[str, Any]()

        def remembered(series: Any, *args: Any, **options: Any) -> Any:
            """A test often makes the very fit that the student has made, which takes seconds."""
            call = repr([series, args, sorted(options.items())]) if isinstance(series, str) else ""
            if call not in done or not call or "..." in call or "<" in call:
                done[call] = fit(series, *args, **options)
            if _called_by_student():
                self.fits.append(done[call])
            return done[call]

        vars(epimodel)["fit"] = remembered

    def entered(self, forecaster: Any) -> Any:
        """A forecaster's result in the contest, which is run once, and without our own method."""
        from unittest import mock

        if self.entry[0] is not forecaster:
            ours = AssertionError("It calls the book's forecast. Write your own.")
            try:
                # Both of our filters call this.
                with mock.patch("epimodel.covid.kalman.jaggedness", side_effect=ours):
                    result = course.contest(forecaster, self.identity["key"])
            except Exception as error:
                cause = f"{type(error).__name__}: {shortened(str(error), 400)}"
                cause = str(error) if error is ours else cause
                said = [cause if cause.endswith(".") else f"{cause}."]
                said += getattr(error, "__notes__", [])
                raise AssertionError(" ".join(said)) from None
            self.entry = forecaster, result
            self.tell(contest={"wis": result.relative_wis, "coverage": result.coverage})
        return self.entry[1]

    def fitted_until(self, parameters: Any) -> Any:
        """The last day of data that `fit` saw on its way to these parameters, if it made them."""
        values = parameters.values()
        for fit in self.fits:
            if all(values.get(key) == value for key, value in fit.estimates["estimate"].items()):
                return fit.observed.index[-1]
        return None
