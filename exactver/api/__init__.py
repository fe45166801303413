"""The functions that users call. They validate their arguments, and turn a time limit into "undecided"."""

from exactver.api.auditing import check, eating_schedule
from exactver.api.certificates import certify
from exactver.api.solving import solve

__all__ = ["certify", "check", "eating_schedule", "solve"]
