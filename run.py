"""Install the speller into .venv beside this file, then run it.

    python run.py demo            a simulated participant calibrates and spells
    python run.py test [PYTEST]   lint, types, the manual and tests
    python run.py ARGUMENTS       the same as `speller ARGUMENTS`

Any Python from 3.8 on can start this file, so it keeps to their syntax and to the standard library.
"""

from __future__ import annotations

import ast
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = sys.platform == "win32"
LINUX = sys.platform == "linux"
PYTHON = str(VENV / ("Scripts/python.exe" if WINDOWS else "bin/python"))
VERSIONS = ("3.11", "3.12")
NO_TESTS_SELECTED = 5
UV_FOLDER = ROOT / ".uv"
UV_REQUIREMENT = "uv==0.13.15"
# What a run imports before its first trial, in two lists that are compiled side by side.
FIRST_IMPORTS = (
    "import ssvep_speller.app.live.worker.process, ssvep_speller.acquisition.simulation.server",
    "import ssvep_speller.app.cli, pyglet; pyglet.options['shadow_window'] = False; import psychopy.visual",
)
# uv does not read pip's configuration. These are pip's options, and the variables that tell uv the same.
UV_VARIABLES = {
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}

DEBIAN_PACKAGES = (
    *("xvfb", "xauth", "libgl1", "libgl1-mesa-dri", "libglx-mesa0", "libglu1-mesa"),  # PsychoPy
    *("libfontconfig1", "fonts-dejavu-core"),  # text
    *("libegl1", "libdbus-1-3", "libglib2.0-0", "libxkbcommon0", "libxkbcommon-x11-0"),  # Qt
    *("libxcb-cursor0", "libxcb-icccm4", "libxcb-keysyms1", "libxcb-shape0"),  # Qt on X
    *("espeak-ng", "xclip", "alsa-utils"),  # speech, the clipboard and the alarm
)
DEBIAN_TEST_PACKAGES = ("xdotool", "openbox", "x11-xserver-utils", "iproute2", "fonts-wqy-microhei", "fonts-lohit-deva")

# Xvfb cannot see other X servers from a new network namespace, and would replace their socket files.
ISOLATE = 'ip link set lo up && { [ ! -d /tmp/.X11-unix ] || mount -t tmpfs tmpfs /tmp/.X11-unix; } && exec "$@"'


class SetupError(Exception):
    """The cause and the remedy."""


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def output_of(*command: str) -> str | None:
    """What a command prints, or None if it fails."""
    try:
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return done.stdout.decode(errors="replace").strip()


def succeeds(*command: str, environment: dict[str, str] | None = None) -> bool:
    """Run a step of the installation. It prints to stderr, because stdout is kept for the speller's result."""
    try:
        return subprocess.call(command, stdout=sys.stderr, cwd=ROOT, env=environment) == 0
    except OSError as error:
        say(str(error))
        return False


def version_of(*python: str) -> str | None:
    return output_of(*python, "-c", "import sys; print('%d.%d' % sys.version_info[:2])")


def find_python() -> list[str]:
    """The command that starts a supported Python."""
    candidates = [[sys.executable], *([f"python{version}"] for version in VERSIONS), ["python3"], ["python"]]
    if WINDOWS:
        candidates = [["py", "-3.11"], *candidates, ["py", "-3.12"]]
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates += [[str(path)] for path in sorted(pyenv.glob("versions/3.1[12].*/bin/python"))]
    for candidate in candidates:
        if version_of(*candidate) in VERSIONS:
            return candidate
    remedies = {"win32": "winget install Python.Python.3.11", "darwin": "brew install python@3.12"}
    remedy = remedies.get(sys.platform, "uv python install 3.12")
    raise SetupError(
        f"PsychoPy needs Python 3.11 or 3.12, and neither was found. Install one from python.org or with "
        f"`{remedy}`, then run this again."
    )


def missing_packages(wanted: tuple[str, ...]) -> list[str]:
    """Those of the Debian packages that are neither installed nor provided by one under a newer name."""
    listing = output_of("dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package} ${Provides}\n") or ""
    installed = (line.replace(",", " ").split() for line in listing.splitlines() if line.startswith("installed "))
    present = {name for names in installed for name in names}
    return [name for name in wanted if name not in present]


def install_system_packages(wanted: tuple[str, ...]) -> None:
    """On Debian and its kin. A failure is no reason to stop: the command at hand may not need the package."""
    if sys.platform != "linux":
        return
    missing = missing_packages(wanted) if shutil.which("apt-get") else []
    if not missing:
        return
    say(f"Installing system packages with apt-get: {' '.join(missing)}")
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
    succeeds(*apt, "update")
    if not succeeds(*apt, "install", "--no-install-recommends", *missing):
        say(f"Going on without them. An administrator can run: apt-get install {' '.join(missing)}")


def create_venv() -> None:
    """One that has pip."""
    version = version_of(PYTHON)
    if output_of(PYTHON, "-m", "pip", "--version"):
        return
    python = [PYTHON] if version else find_python()
    if output_of(*python, "-c", "import ensurepip") is None:
        chosen = version_of(*python)
        is_default = chosen == version_of("/usr/bin/python3")
        install_system_packages(("python3-venv" if is_default else f"python{chosen}-venv",))
    say(f"Preparing {VENV}")
    # One that works but lacks pip, as uv makes them, keeps its packages.
    if not succeeds(*python, "-m", *(["ensurepip"] if version else ["venv", "--clear", str(VENV)])):
        raise SetupError(f"{VENV} could not be created. See the message above.")


def pip_arguments(extras: str) -> list[str]:
    constraints = ROOT / "constraints.txt"
    if not (WINDOWS and version_of(PYTHON) == "3.12"):
        return ["--constraint", str(constraints), "--editable", f".{extras}"]
    # PsychoPy asks for pywinhook, which has no wheel here and serves only its ioHub. Install all else by name.
    listed = VENV / "requirements.txt"
    listed.write_text(re.sub(r"(?m)^pywinhook=.*\n", "", constraints.read_text("utf-8")), "utf-8")
    return ["--no-deps", "--requirement", str(listed), "--editable", "."]


def find_pip() -> list[str]:
    """The command that starts pip, or nothing. Debian's Python comes without it."""
    pips = ([python, "-m", "pip"] for python in (PYTHON, sys.executable))
    return next((pip for pip in pips if output_of(*pip, "--version")), [])


def find_uv(pip: list[str]) -> str | None:
    """The user's own uv, or one that pip puts beside this file."""

    def fetched() -> str | None:
        return next(map(str, UV_FOLDER.glob("*/uv.exe" if WINDOWS else "bin/uv")), None)

    uv = shutil.which("uv") or fetched()
    if uv is None and pip:
        say("Fetching uv, a fast installer.")
        succeeds(*pip, "install", "-qq", "--only-binary=:all:", "--upgrade", "--target", str(UV_FOLDER), UV_REQUIREMENT)
    return uv or fetched()


def uv_environment(pip_configuration: str) -> dict[str, str]:
    """Variables that make uv look where pip would, given the output of `pip config list`. The user's own stay."""
    listed = dict(line.split("=", 1) for line in pip_configuration.splitlines() if "=" in line)
    # Like pip, search every index and trust the system's certificates.
    variables = {"UV_INDEX_STRATEGY": "unsafe-best-match", "UV_SYSTEM_CERTS": "1"}
    for option, variable in UV_VARIABLES.items():
        for section in ("global", "install", ":env:"):
            if f"{section}.{option}" in listed:
                value = ast.literal_eval(listed[f"{section}.{option}"])
                variables[variable] = ",".join(value.split()) if option == "find-links" else value.replace("\n", " ")
    return {**variables, **os.environ}


def install_with_uv(extras: str) -> bool:
    """Whether it worked. If no suitable Python is installed, uv fetches one."""
    if not (find_pip() or find_uv([])):
        install_system_packages(("python3-pip",))
    pip = find_pip()
    uv = find_uv(pip)
    if uv is None:
        return False
    environment = uv_environment((pip and output_of(*pip, "config", "list")) or "")
    if version_of(PYTHON) is None:
        try:
            python = output_of(*find_python(), "-c", "import sys; sys.stdout.buffer.write(sys.executable.encode())")
        except SetupError:
            say(f"Fetching Python {VERSIONS[0]}, since PsychoPy does not run on the one that is installed.")
            python = None
        if not succeeds(
            uv, "venv", "-q", "--clear", "--python", python or VERSIONS[0], str(VENV), environment=environment
        ):
            return False
    return succeeds(uv, "pip", "install", "--python", PYTHON, *pip_arguments(extras), environment=environment)


def install_with_pip(extras: str) -> None:
    create_venv()
    say("Installing with pip, which takes a few minutes.")
    pip = [PYTHON, "-m", "pip", "install", "--no-compile", "--prefer-binary", "--disable-pip-version-check"]
    if not succeeds(*pip, *pip_arguments(extras)):
        raise SetupError("pip failed. Check its message above, the network and the free space, then run this again.")


def compile_first_imports() -> None:
    """Most of what is installed is never imported. Python compiles the rest as it is needed, so failing is harmless."""
    say("Compiling the modules that a run needs.")
    with ThreadPoolExecutor() as threads:
        threads.map(lambda code: output_of(PYTHON, "-c", code), FIRST_IMPORTS)


def install(for_tests: bool) -> None:
    """Install what is missing. The stamp is written last, so an interrupted installation is taken up again."""
    install_system_packages(DEBIAN_PACKAGES + (DEBIAN_TEST_PACKAGES if for_tests else ()))
    inputs = [os.fsencode(ROOT), *((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))]
    digest = hashlib.sha256(b"\0".join(inputs)).hexdigest()
    extras = "[dev]" if for_tests else ""
    stamp = VENV / "installed"
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text("utf-8") in (digest + extras, digest + "[dev]"):
        return
    version = version_of(PYTHON)
    if version is not None and version not in VERSIONS:
        raise SetupError(f"{VENV} holds Python {version}, not 3.11 or 3.12. Delete that folder and run this again.")
    say("Installing Python packages, about 1.5 GB.")
    if not install_with_uv(extras):
        install_with_pip(extras)
    compile_first_imports()
    stamp.write_text(digest + extras, "utf-8")


def loopback_only() -> list[str]:
    """The prefix that runs a command in a network namespace, or nothing where none can be made."""
    for privileges in ([], ["--map-root-user"]) if LINUX else ():
        prefix = ["unshare", *privileges, "--net", "--mount", "sh", "-c", ISOLATE, "sh"]
        if output_of(*prefix, "true") is not None:
            return prefix
    say("No network namespace can be made here. The tests still send to this computer only.")
    return []


def check(pytest_arguments: list[str]) -> int:
    """Run every check, even after one has failed."""

    def status_of(*command: str, prefix: list[str] | None = None) -> int:
        say(" ".join(command))
        tool = str(Path(PYTHON).with_name(command[0]))
        return subprocess.call([*(prefix or []), tool, *command[1:]], cwd=ROOT)

    linters = (
        "ruff check",
        "ruff format --check",
        "mypy",
        "mypy --platform win32 --cache-dir .mypy_cache/win32",
        "lint-imports",
        "mkdocs build --strict",
    )
    failed = [linter for linter in linters if status_of(*linter.split())]
    # The tests have no network, so the language model that some of them run is fetched first.
    models = os.environ.get("SPELLER_TEST_MODELS") or str(VENV / "models")
    if not succeeds(
        PYTHON, "-m", "ssvep_speller", "model", "download", environment={**os.environ, "SPELLER_MODELS": models}
    ):
        failed.append("speller model download")
    prefix = loopback_only()
    # Tests that run in real time go second, so that they do not compete with those that compute. Many tests
    # spend their time waiting, so even two cores are best used by more processes than two.
    statuses = {
        status_of("pytest", "-m", marks, "-n", processes, *pytest_arguments, prefix=prefix)
        for marks, processes in (("not live", "3"), ("live", "4"))
    }
    if statuses - {NO_TESTS_SELECTED} != {0}:
        failed.append("pytest")
    say(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    # The installers make no bytecode, and without any every start would take seconds longer.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    testing = arguments[:1] == ["test"]
    try:
        install(for_tests=testing)
        if testing:
            return check(arguments[1:])
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    command = [PYTHON, "-m", "ssvep_speller", *arguments]
    if not WINDOWS:
        os.execv(PYTHON, command)
    # Ctrl+C reaches the speller too, which must be left to close its session.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
