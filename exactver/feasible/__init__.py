"""An instance becomes a region: named linear rows, plus disjunctions or generated columns."""
