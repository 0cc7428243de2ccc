"""The `linmod` command, which `python -m linmod` runs too."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # Python's own handler would only run once the command has finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["linmod", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
