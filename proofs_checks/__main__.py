"""`python -m proofs_checks` runs every check and, if all pass, writes docs/paper.md."""

import sys

from exactver.formats.output import write_whole
from proofs_checks.claims import PAGE
from proofs_checks.page import render

if not __debug__:
    sys.exit("The checks are assertions, so run them without -O.")
write_whole(PAGE, render(lambda entry: entry.run()).encode())
