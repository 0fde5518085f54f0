"""What to look at in a survey before it is analysed."""

from .problem import problem_titles
from .review import MAX_SPEED_KNOTS, Review, check_survey

__all__ = ["MAX_SPEED_KNOTS", "Review", "check_survey", "problem_titles"]
