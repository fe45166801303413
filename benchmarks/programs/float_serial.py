"""socialchoicekit's probabilistic serial, for square markets with strict complete rankings. Argument: INSTANCE."""

import json
import sys
from pathlib import Path

import numpy as np
from socialchoicekit.profile_utils import StrictCompleteProfile
from socialchoicekit.randomized_allocation import ProbabilisticSerial

if __name__ == "__main__":
    market = json.loads(Path(sys.argv[1]).read_text())
    column = {name: k for k, name in enumerate(market["objects"])}
    orders = np.array([[column[name] for name in ranking] for ranking in market["preferences"].values()])
    shares = ProbabilisticSerial().bistochastic(StrictCompleteProfile.of(np.argsort(orders, axis=1) + 1))
    totals = np.take_along_axis(shares, orders, axis=1).tolist()
    print(json.dumps({"totals": dict(zip(market["preferences"], totals))}))
