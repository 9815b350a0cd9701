"""WeasyPrint draws text with Pango, which pip cannot install. `python -m clinic.pango` installs it where it can."""

import os
import shlex
import shutil
import subprocess
import sys

INSTALL_COMMANDS = {
    "apt-get": "apt-get install -y libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts",
    "zypper": "zypper install -y libpango-1_0-0 dejavu-fonts",
    "pacman": "pacman -S --noconfirm pango ttf-dejavu",
    "apk": "apk add pango harfbuzz-subset font-dejavu",
    "brew": "brew install pango",
}


def _manager() -> str | None:
    return next((name for name in INSTALL_COMMANDS if shutil.which(name)), None)


def _needs_sudo(manager: str) -> bool:
    return manager != "brew" and os.geteuid() != 0


def install_hint() -> str:
    """The one command that installs Pango on this machine."""
    manager = _manager()
    if manager is None:
        return "install Pango with your system's package manager"
    return ("sudo " if _needs_sudo(manager) else "") + INSTALL_COMMANDS[manager]


def is_present() -> bool:
    # In a process of its own, because a failed import leaves WeasyPrint half loaded.
    return subprocess.run([sys.executable, "-c", "import weasyprint"], capture_output=True).returncode == 0


def _try_to_install() -> None:
    manager = _manager()
    if manager is None or (_needs_sudo(manager) and not shutil.which("sudo")):
        return
    prefix = ["sudo", "--non-interactive"] if _needs_sudo(manager) else []
    if manager == "apt-get":
        subprocess.run([*prefix, "apt-get", "update", "-qq"])
    subprocess.run([*prefix, *shlex.split(INSTALL_COMMANDS[manager])])


def main() -> int:
    if is_present():
        return 0
    _try_to_install()
    if is_present():
        return 0
    print(f"PDF reports need Pango. Run this, then try again:\n\n    {install_hint()}\n", file=sys.stderr)
    return 1


if __name__ == "__main__":
    raise SystemExit(main())
