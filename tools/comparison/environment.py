"""Finds hybridge, OpenModelica and the Python packages."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from .runs import Impossible

REPOSITORY = Path(__file__).resolve().parent.parent.parent
REQUIREMENTS = Path(__file__).with_name("requirements.txt")
PACKAGES = ("rumoca", "scipy")


def find_binary() -> str:
    if named := os.environ.get("HYBRIDGE"):
        if found := shutil.which(named):
            return found
        raise Impossible(f"HYBRIDGE names no program: {named}")
    target = REPOSITORY / os.environ.get("CARGO_TARGET_DIR", "target")
    built = [path for profile in ("release", "debug") if (path := target / profile / "hybridge").exists()]
    if built:
        return str(max(built, key=lambda path: path.stat().st_mtime))
    if not shutil.which("cargo") or subprocess.run(["cargo", "build", "-q"], cwd=REPOSITORY, check=False).returncode:
        raise Impossible("cannot build hybridge; set HYBRIDGE to the binary")
    return str(target / "debug" / "hybridge")


def find_omc() -> str | None:
    """The one on the PATH, or else the one that tools/test has installed."""
    return shutil.which("omc") or shutil.which(REPOSITORY / ".omc" / "bin" / "omc")


def ensure_packages() -> None:
    """Starts this script anew in a Python that has the packages, unless this one does."""
    python = os.environ.pop("HYBRIDGE_PYTHON", None)
    if python is None:
        if all(importlib.util.find_spec(package) for package in PACKAGES):
            return
        python = str(REPOSITORY / ".venv" / "bin" / "python")
        if not has_packages(python):
            print(f"compare-modelica: installing {' and '.join(PACKAGES)} in {REPOSITORY / '.venv'}", file=sys.stderr)
            if not subprocess.run([sys.executable, "-m", "venv", REPOSITORY / ".venv"], check=False).returncode:
                subprocess.run([python, "-m", "pip", "install", "-q", "-r", REQUIREMENTS], check=False)
    if not has_packages(python):
        raise Impossible(f"{python} lacks a package; set HYBRIDGE_PYTHON to a Python with those of {REQUIREMENTS}")
    os.execvp(python, [python, *sys.argv])


def has_packages(python: str) -> bool:
    test = [python, "-c", f"import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, {PACKAGES})))"]
    return shutil.which(python) is not None and subprocess.run(test, check=False).returncode == 0
