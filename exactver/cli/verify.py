"""`exactver verify`: the independent verifier, with `--instance` in any format that the other commands read."""

import click

from exactver.cli.inputs import Source, instance_options
from exactver.verifier.certificate import read_instance
from exactver.verifier.command import run


@click.command()
@click.argument("certificate")
@instance_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@click.pass_context
def verify(context: click.Context, certificate: str, source: Source, as_json: bool) -> None:
    """Check a certificate without trusting the solver.

    Prints what it proves, and about which instance and allocation. The flags that add to an input add to --instance.
    """
    if source.path is None and source.options:
        raise click.UsageError("the flags that add to an input need --instance")
    own = None if source.path is None else read_instance(source.load().to_document())
    context.exit(run(certificate, own, as_json))


# Here INPUT is optional and has a flag.
verify.params = [
    click.Option(["--instance", "input_path"], metavar="INPUT", help="Confirm that it is about this instance.")
    if parameter.name == "input_path"
    else parameter
    for parameter in verify.params
]
