"""`pulseproof backup`: the database, the stored files and the generated secret in one archive."""

import argparse
import signal
import sys
from pathlib import Path

from clinic.cli.site import set_up
from estimation.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT", help="the archive to write, such as backup.zip")


def run(arguments: argparse.Namespace) -> int:
    if not arguments.out.parent.is_dir():
        raise InputError(f"there is no folder {arguments.out.parent}.")
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # so that the draft is removed
    set_up()
    from clinic.upkeep.backup import write_backup
    from clinic.upkeep.failures import explained

    with explained("no backup was written"):
        manifest = write_backup(arguments.out)
    print(f"Wrote {arguments.out}: the database as of {manifest.created_at}. Stored files: {len(manifest.files)}.")
    if manifest.faults:
        print("The site has faults, so keep your earlier backups:", *manifest.faults, sep="\n", file=sys.stderr)
    return 1 if manifest.faults else 0
