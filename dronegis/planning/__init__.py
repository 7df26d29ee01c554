"""Planning: `compare` ranks five operating modes, and `plan` finds the cheapest design for a service target."""

# Mesa inspects the call stack while it is imported. That takes a second longer at the end of a long chain of imports.
import mesa  # noqa: F401

from dronegis.planning.comparing import compare
from dronegis.planning.comparison import Comparison
from dronegis.planning.recommendation import Recommendation
from dronegis.planning.recommending import plan

__all__ = ["Comparison", "Recommendation", "compare", "plan"]
