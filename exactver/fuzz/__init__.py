"""The search for counterexamples. The names in `__all__` are the public interface."""

from exactver.fuzz.families import Family
from exactver.fuzz.hunting import hunt
from exactver.fuzz.reports import Report
from exactver.fuzz.testing import assert_holds, instances, rankings

__all__ = ["Family", "Report", "assert_holds", "hunt", "instances", "rankings"]
