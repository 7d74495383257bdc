"""The reasons not to trust a fit or a forecast, in words."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from .bounds import Space

POOR = 0.3  # an RMSE, as a share of the mean observation


class FitWarning(UserWarning):
    """A fit or a forecast that should not be trusted as it stands."""


def warn(doubt: str, depth: int = 1) -> str:
    """Raise a `FitWarning` at the user's line, `depth` calls above the caller, and return it."""
    warnings.warn(doubt, FitWarning, stacklevel=2 + depth)
    return doubt


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Hold back the text of each `FitWarning`, for the caller to report. Other warnings pass."""
    found: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, FitWarning):
            found.append(str(message))
        else:
            show(message, category, *where, **more)

    with warnings.catch_warnings(action="always", category=FitWarning):
        warnings.showwarning = keep
        yield found


def of_values(space: Space, point: Any) -> Iterator[str]:
    """Estimates on a bound, and those that nobody should believe."""
    for (key, value), at, wraps in zip(
        space.settings(point).items(), point, space.periodic, strict=True
    ):
        shown = space.base.quantity(key).show(value)
        if not (wraps or 0.002 < at < 0.998):
            yield f"{key} is at its {'lower' if at < 0.5 else 'upper'} bound, {shown}."
        elif key in space.base.hints.implausible:
            low, high, why = space.base.hints.implausible[key]
            if not low <= value <= high:
                yield f"{key} is implausible: {shown}, {why}."


def of_ends(space: Space, point: Any, ends: Any) -> Iterator[str]:
    """Intervals that end on a bound, although their estimates do not."""
    reaching = (ends[0] < 0.002) | (ends[1] > 0.998)
    open_ended = reaching & (point > 0.002) & (point < 0.998) & ~space.periodic
    if keys := [key for key, is_open in zip(space.keys, open_ended, strict=True) if is_open]:
        yield f"For {', '.join(keys)}, the interval ends at a bound, and not where the data end it."


def of_error(rmse: float, observed: Any) -> Iterator[str]:
    """A curve that is far from the data."""
    if (share := rmse / abs(observed).mean()) > POOR:
        yield f"The fit is poor: its RMSE is {share:.0%} of the mean observation. Plot it."


def of_rival(rmse: float, differences: Mapping[str, tuple[str, str]]) -> str:
    """Another valley."""
    values = "; ".join(f"{key} {theirs}, not {own}" for key, (own, theirs) in differences.items())
    return f"Other values fit about as well, with an RMSE of {rmse:.3g} ({values}): see .rivals."
