"""exactver's simplex on a Netlib program. Argument: FILE.mps."""

import json
import sys
from pathlib import Path

from exactver.lp.program import Infeasible, maximise
from tests.lp.mps import read_mps

if __name__ == "__main__":
    lp, cost = read_mps(Path(sys.argv[1]))
    answer = maximise(lp, {variable: -c for variable, c in cost.items()})
    optimum = "infeasible" if isinstance(answer, Infeasible) else str(-answer.value)
    print(json.dumps({"optimum": optimum, "statistics": lp.counts}))
