"""The `exactver` command, and `python -m exactver`."""

import sys


def run() -> None:
    try:
        from exactver.cli import main
    except KeyboardInterrupt:  # before the command line's own handler exists
        print("Undecided: interrupted.", file=sys.stderr)
        sys.exit(3)
    main(prog_name="exactver")


if __name__ == "__main__":
    run()
