"""The book's predictions, game and diagrams. Needs the `notebook` extra."""

from .flows import Flows
from .game import Game
from .pictures import compare, feedback_loop, who_is_saved
from .predict import Predict

__all__ = ["Flows", "Game", "Predict", "compare", "feedback_loop", "who_is_saved"]
