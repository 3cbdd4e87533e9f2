"""The command line. Each command imports what it needs when it runs, so that --help is instant."""

import errno
import io
import os
import sys

from eegops.common.environment import say
from eegops.common.errors import EegopsError


def _disk_error(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "requested and" in str(error):
        return "The disk is full. Earlier results are intact. Free some space and run the command again."
    where = f"{error.filename}: " if error.filename else ""
    return f"{where}{error.strerror or error}. Check the path and its permissions."


def main() -> None:
    """Run a command. An error that the user can mend is one message and exit code 1."""
    from eegops.cli.app import app

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # class names and µV, whatever the locale
    try:
        app()
    except (EegopsError, OSError) as error:
        if os.environ.get("EEGOPS_DEBUG"):
            raise
        say(f"error: {_disk_error(error) if isinstance(error, OSError) else error}")
        sys.exit(1)
