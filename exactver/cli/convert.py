"""`exactver convert`: any input, with its flags, as one instance file."""

import click

from exactver.cli.inputs import Source, instance_options
from exactver.formats.output import dumps, write_whole


@click.command()
@instance_options
@click.option("-o", "--output", metavar="FILE.json", help="Where to write. The default is standard output.")
def convert(source: Source, output: str | None) -> None:
    """Write INPUT and its tables as one JSON instance."""
    text = dumps(source.load().to_document())
    if output is None or output == "-":
        click.echo(text.encode(), nl=False)
    else:
        write_whole(output, text)
