"""Agent-proposing deferred acceptance (Gale and Shapley). One order of the agents breaks the ties of every object."""

from collections.abc import Mapping, Sequence
from functools import partial
from heapq import heappush, heappushpop

from exactver.lp.deadline import check_time
from exactver.model.instance import Instance, priority_tier
from exactver.rules.classic.domain import agent_order, broken_ties, finish, require_market, strict_lists
from exactver.rules.classic.orders import Pairs, as_rows, mean_over_orders
from exactver.rules.options import Options, Result


def deferred_acceptance(instance: Instance, options: Options) -> Result:
    """Lexicographic tie-breaking: among agents of equal priority, the earlier in the order wins."""
    require_market(instance, "deferred-acceptance")
    pairs = _propose(instance, strict_lists(instance), agent_order(instance, options))
    return finish(instance, as_rows(pairs), broken_ties(instance), stable="ex-ante")


def deferred_acceptance_uniform(instance: Instance, options: Options) -> Result:
    """The mean over all orders. Single tie-breaking is what makes it random priority under flat priorities."""
    require_market(instance, "deferred-acceptance-uniform")
    outcome = partial(_propose, instance, strict_lists(instance))
    rows, note = mean_over_orders(instance, options, "deferred-acceptance-uniform", outcome)
    return finish(instance, rows, note, broken_ties(instance), stable="ex-post")


def _propose(instance: Instance, lists: Mapping[str, list[str]], order: Sequence[str]) -> Pairs:
    ahead = {agent: iter(lists[agent]) for agent in order}
    # Each object's offers in a heap with the worst on top: minus the priority tier, minus the place in the order.
    held: dict[str, list[tuple[int, int]]] = {name: [] for name in instance.objects}
    for first, proposer in enumerate(order):
        check_time()
        for _ in range(min(instance.capacity[proposer], len(lists[proposer]))):
            place = first
            while (name := next(ahead[order[place]], None)) is not None:
                offer = -priority_tier(instance, name, order[place]), -place
                if len(held[name]) < instance.supply[name]:
                    heappush(held[name], offer)
                    break
                place = -heappushpop(held[name], offer)[1]
    return [(order[-place], name) for name, offers in held.items() for _, place in offers]
