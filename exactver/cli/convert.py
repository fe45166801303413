"""`exactver convert`: any input, with its flags, as one instance file."""

from pathlib import Path

import click

from exactver.cli.common import refuse_bad_outputs
from exactver.cli.inputs import Source, instance_options
from exactver.formats.output import dumps, write_whole
from exactver.model.errors import InputError


@click.command()
@instance_options
@click.option("-o", "--output", metavar="FILE.json", help="Where to write. The default is standard output.")
def convert(source: Source, output: str | None) -> None:
    """Write INPUT and its tables as one JSON instance."""
    if output is not None and output != "-":
        refuse_bad_outputs([output], source.files)
        if Path(output).suffix.lower() in (".toml", ".csv", ".tsv", ".xlsx", ".pb"):
            raise InputError("convert writes JSON; choose a name that ends in .json", file=output)
    text = dumps(source.load().to_document())
    if output is None or output == "-":
        click.echo(text.encode(), nl=False)
    else:
        write_whole(output, text)
