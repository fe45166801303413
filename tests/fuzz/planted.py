"""A copy of probabilistic serial with quotas on objects, as a user might write it, and faults planted in it."""

from fractions import Fraction


def serial(instance, *, skip_last_quota=False):
    """Strict rankings, unit capacities and upper quotas. An agent leaves an object when a limit on it is met."""
    limits = [({(i, o) for i in instance.agents}, instance.supply[o]) for o in instance.objects]
    for quota in instance.constraints[:-1] if skip_last_quota else instance.constraints:
        limits.append(({(i, o) for i in quota.agents or instance.agents for o in quota.objects}, quota.max))
    held, time = {(i, o): Fraction(0) for i in instance.agents for o in instance.objects}, Fraction(0)
    while time < 1:
        left = [(cells, bound - sum(held[cell] for cell in cells)) for cells, bound in limits]
        closed = {cell for cells, rest in left if rest <= 0 for cell in cells}
        menus = [[(i, o) for tier in instance.preferences[i] for o in tier] for i in instance.agents]
        eating = {next((cell for cell in menu if cell not in closed), None) for menu in menus} - {None}
        step = min([1 - time] + [rest / len(cells & eating) for cells, rest in left if cells & eating])
        time += step
        for cell in eating:
            held[cell] += step
    return {i: {o: held[i, o] for o in instance.objects} for i in instance.agents}


def _upper_quotas_only(instance):
    return all(quota.min is None for quota in instance.constraints)


def sound(instance):
    return serial(instance) if _upper_quotas_only(instance) else None


def broken_tie(instance):
    """It takes tied objects in the order in which they are written."""
    return serial(instance)


def skipped_constraint(instance):
    return serial(instance, skip_last_quota=True) if _upper_quotas_only(instance) else None


def float_rounding(instance):
    return {i: {o: float(share) for o, share in row.items()} for i, row in serial(instance).items()}
