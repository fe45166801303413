"""`python -m verifier CERTIFICATE`, or `python FOLDER CERTIFICATE` for a copy of this folder under any name."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

if __name__ == "__main__":
    if not __package__:  # run as a folder: make a package of it, so that the relative imports work
        sys.modules["verifier"] = ModuleType("verifier")
        sys.modules["verifier"].__path__ = [str(Path(__file__).parent)]
    sys.exit(import_module(".command", __package__ or "verifier").main())
