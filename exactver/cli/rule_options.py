"""The flags that steer a rule, shared by `solve`, `explain` and `compare`."""

import csv

import click

from exactver.model.errors import InputError
from exactver.model.instance import Instance

order_option = click.option(
    "--order", multiple=True, metavar="A,B,...", help="The agents' order, where it matters. Default: as in INPUT."
)
samples_option = click.option(
    "--samples", type=click.IntRange(1), metavar="N", help="For a rule that averages over orders: draw N of them."
)
seed_option = click.option("--seed", metavar="TEXT", help="The seed for --samples.")


def read_order(words: tuple[str, ...], instance: Instance) -> list[str] | None:
    """Each word is one name, or several with commas between them. A name that holds a comma may be quoted."""
    known = {*instance.agents, *instance.objects}
    order = []
    for word in words:
        try:
            names = [word] if word in known else next(csv.reader([word], skipinitialspace=True), [])
        except csv.Error:
            raise InputError("expected names with commas between them, on one line", "--order") from None
        order += [name if name in known else name.strip() for name in names]
    return order if words else None
