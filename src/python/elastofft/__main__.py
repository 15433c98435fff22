"""The `elastofft` command, which is also `python -m elastofft`."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command, and returns its exit status."""
    # Python's handler would only note Ctrl-C until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["elastofft", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
