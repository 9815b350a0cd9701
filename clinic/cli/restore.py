"""`pulseproof restore`: a backup into an empty site."""

import argparse
import os
import signal
import sys
from pathlib import Path

from clinic.cli.site import set_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("archive", type=Path, metavar="ARCHIVE", help="a file written by pulseproof backup")


def run(arguments: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # so that all is undone
    set_up()
    from clinic.upkeep.archive import SECRET
    from clinic.upkeep.failures import explained
    from clinic.upkeep.restore import restore_backup

    with explained("nothing was restored"):
        manifest = restore_backup(arguments.archive)
    print(f"Restored the site as of {manifest.created_at}. Stored files: {len(manifest.files)}.")
    if SECRET not in manifest.sha256:
        print("The backup holds no secret: set PULSEPROOF_SECRET_KEY as it was on the old site.")
    elif os.environ.get("PULSEPROOF_SECRET_KEY"):
        print("PULSEPROOF_SECRET_KEY is set, and is used in place of the secret that was restored.")
    if manifest.faults:
        print("The site had these faults when it was backed up:", *manifest.faults, sep="\n", file=sys.stderr)
    return 1 if manifest.faults else 0
