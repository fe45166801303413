"""The peers' own reading of a benchmark instance, so that they share no code with exactver."""

import json
from pathlib import Path


def tiers(ranking):
    return [tier if isinstance(tier, list) else [tier] for tier in ranking]


class Market:
    def __init__(self, path):
        self.document = json.loads(Path(path).read_text())
        self.objects = self.document["objects"]
        self.preferences = {agent: tiers(ranking) for agent, ranking in self.document["preferences"].items()}
        self.pairs = [(i, o) for i, ranking in self.preferences.items() for tier in ranking for o in tier]

    def count(self, key, name):
        """A supply or a capacity."""
        counts = self.document.get(key, 1)
        return counts.get(name, 1) if isinstance(counts, dict) else counts

    def priorities(self, name):
        listed = tiers(self.document.get("priorities", {}).get(name, []))
        seen = {agent for tier in listed for agent in tier}
        return [*listed, [agent for agent in self.preferences if agent not in seen]]
