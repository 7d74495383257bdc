"""`diagram`: any model's flows as boxes and arrows."""

from __future__ import annotations

from typing import Any

from ..atkeson.scenarios import model_of
from ..figures.picture import Picture
from .flow_drawing import drawing_of


def diagram(model: Any, caption: str = "") -> Picture:
    """A model's flows as boxes and arrows. `diagram(mine).save("mine.svg")` takes .png or .pdf too.

    Infections are orange. An arrow has its flow's name, or else its formula if that is short. An
    array is one box, and states that are not people are left out.
    """
    return Picture(drawing_of(model_of(model)), caption)
