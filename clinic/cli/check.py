"""`pulseproof check`: stored files and frozen reports against their hashes, and the audit trail's triggers."""

import argparse
import json
from dataclasses import asdict

from clinic.cli.site import set_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")


def run(arguments: argparse.Namespace) -> int:
    set_up()
    from clinic.upkeep.failures import explained
    from clinic.upkeep.integrity import check_site

    with explained("the check could not finish"):
        findings = check_site()
    if arguments.json:
        print(json.dumps({"ok": not findings.faults, **asdict(findings)}, indent=2))
    else:
        print(f"Files checked against their hashes: {findings.files_hashed}")
        print(f"Files checked for presence: {findings.files_without_hash}")
        print(f"Frozen reports checked: {findings.reports}")
        print(*findings.faults, f"Faults: {len(findings.faults) or 'none'}", sep="\n")
    return 1 if findings.faults else 0
