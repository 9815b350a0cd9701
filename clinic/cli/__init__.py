"""The `pulseproof` command. Each subcommand is a module with `add_arguments` and `run`, imported only when used."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from clinic import __version__
from estimation.errors import InputError, NoResult

COMMANDS = {
    "serve": "run the site and its worker",
    "web": "run the site alone, for a deployment on many machines",
    "worker": "run a worker alone",
    "scheduler": "run the scheduler that sweeps for stalled jobs",
    "migrate": "bring the database up to date",
    "create-admin": "create a site administrator",
    "backup": "write the database and all files to one archive",
    "restore": "restore a backup into an empty site",
    "check": "check stored files against their hashes",
    "validate": "grade a device from a table of readings",
    "verify": "recompute every figure of an evidence bundle, and say whether they match",
    "beats": "list the beats of a recording",
    "pwv": "give pulse wave velocity from a recording",
    "pressure": "give calibrated blood pressure for each beat of a recording",
    "shape": "describe the shape of a recording's pulse",
    "doppler": "give blood velocities from Doppler audio or a velocity trace",
    "artery": "follow an artery through a B-mode video",
    "trend": "summarise a home or ambulatory monitor's readings",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="pulseproof", description="Validate blood-pressure devices.")
    parser.add_argument("--version", action="version", version=f"pulseproof {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if words[:1] == [name]:
            command = import_module(f"clinic.cli.{name.replace('-', '_')}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    arguments = parser.parse_args(words)
    try:
        return arguments.run(arguments) or 0
    except (InputError, NoResult) as error:
        print(f"pulseproof: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # A reader such as `head` has left; without this Python complains again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
