"""`exactver example`."""

import click

from exactver.examples import EXAMPLES, example_text
from exactver.formats.output import write_whole


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="FILE", help="Write the example to a file.")
def example(name: str | None, output: str | None) -> None:
    """Print the example NAME. With no NAME, list the examples."""
    if name is None and output is not None:
        raise click.UsageError("-o needs the NAME of an example")
    if name is None:
        width = max(map(len, EXAMPLES))
        click.echo("\n".join(f"{known:{width}}  {about}" for known, about in EXAMPLES.items()))
    elif output in (None, "-"):
        click.echo(example_text(name), nl=False)
    else:
        write_whole(str(output), example_text(name))
