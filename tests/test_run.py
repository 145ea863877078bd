"""run.py, with stand-ins for the programs that it calls."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

CONSTRAINTS = [
    Requirement(line) for line in (run.ROOT / "constraints.txt").read_text("utf-8").splitlines() if line[0] != "#"
]
posix_only = pytest.mark.skipif(run.WINDOWS, reason="stands in for programs with shell scripts")


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


@pytest.fixture
def checkout(tmp_path):
    """A copy of run.py whose .venv and apt-get only note what they are asked."""
    root = tmp_path / "a checkout"
    note = f'echo "${{0##*/}} $*" >> "{tmp_path}/calls"'
    program(
        root / ".venv/bin/python",
        f"""case "$*" in -c*) echo 3.11;; *--version) echo pip;;
        *"config list") echo "global.index-url='file:///mirror'";;
        *"pip install"*) {note}; echo noise; exit ${{PIP_STATUS:-0}};;
        *"model download") ;;
        "-m ssvep_speller"*) echo "$*"; exit 2;; esac""",
    )
    for tool in ("ruff", "mypy", "lint-imports", "mkdocs", "pytest"):
        program(root / ".venv/bin" / tool, f'{note}\ncase "${{0##*/}} $*" in $FAILING) exit $STATUS;; esac')
    program(tmp_path / "bin/uv", note.replace("$*", "$* from $UV_INDEX_URL") + "\nexit ${UV_STATUS:-1}")
    program(tmp_path / "bin/apt-get", note)
    program(tmp_path / "bin/sudo", 'shift; exec "$@"')
    present = [name for name in run.DEBIAN_PACKAGES + run.DEBIAN_TEST_PACKAGES if name not in ("xclip", "libgl1")]
    listing = [f"installed {name} " for name in present] + ["installed new libgl1 (= 1), x", "config-files xclip "]
    program(tmp_path / "bin/dpkg-query", "\n".join(f"echo '{line}'" for line in listing))
    for name in ("run.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(run.ROOT / name, root)

    def start(*arguments, **variables):
        (tmp_path / "calls").write_text("")
        environment = {**os.environ, "PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}", **variables}
        command = [sys.executable, root / "run.py", *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, input="", timeout=300)
        return done, (tmp_path / "calls").read_text()

    start.root = root
    return start


@posix_only
def test_installs_once_and_again_when_more_is_needed(checkout):
    def installs(*arguments, **variables):
        return "pip install" in checkout(*arguments, **variables)[1]

    assert installs("doctor", PIP_STATUS="1")
    assert installs("doctor")
    assert not installs("doctor")
    assert ".[dev]" in checkout("test")[1]
    assert not installs("doctor")
    (checkout.root / "constraints.txt").write_text("numpy==2.0\n")
    assert installs("doctor")


@posix_only
@pytest.mark.parametrize("uv_works", [True, False])
def test_uv_installs_from_pips_index_and_pip_takes_over_if_it_fails(checkout, uv_works):
    _, calls = checkout("doctor", UV_STATUS=str(int(not uv_works)))
    assert re.search(r"(?m)^uv pip install .* --constraint .* from file:///mirror$", calls)
    assert ("python -m pip install" in calls) != uv_works
    assert "pip install" not in checkout("doctor")[1]


def test_pips_configuration_reaches_uv_in_pips_order_of_precedence(monkeypatch):
    monkeypatch.setattr(os, "environ", {"UV_INSECURE_HOST": "mine"})
    listed = [
        ":env:.index-url='file:///first?a=b'",
        "global.index-url='file:///second'",
        r"global.find-links='\nC:\\wheels\n/more'",
        "install.cert='/My certificates/lab.pem'",
        "global.trusted-host='theirs'",
    ]
    variables = run.uv_environment("\n".join(listed))
    names = ("UV_INDEX_URL", "UV_FIND_LINKS", "SSL_CERT_FILE", "UV_INSECURE_HOST")
    assert [*map(variables.get, names)] == ["file:///first?a=b", "C:\\wheels,/more", "/My certificates/lab.pem", "mine"]


def test_a_python_without_pip_gets_it_in_order_to_fetch_uv(monkeypatch):
    asked = []
    monkeypatch.setattr(run, "find_pip", list)
    monkeypatch.setattr(run, "find_uv", lambda pip: None)
    monkeypatch.setattr(run, "install_system_packages", asked.extend)
    assert not run.install_with_uv("")
    assert asked == ["python3-pip"]


@posix_only
def test_uv_is_asked_for_a_python_where_none_is_suitable(tmp_path, monkeypatch):
    program(tmp_path / "uv", f'echo "$*" >> "{tmp_path}/calls"')
    program(tmp_path / "python3", "echo 3.13")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python3"))
    monkeypatch.setattr(run, "PYTHON", str(tmp_path / "missing"))
    for name in ("PATH", "PYENV_ROOT"):
        monkeypatch.setenv(name, str(tmp_path))
    assert run.install_with_uv("")
    assert (tmp_path / "calls").read_text().startswith("venv -q --clear --python 3.11 ")


@pytest.mark.skipif(not run.LINUX, reason="only Linux has apt-get")
def test_system_packages_are_named_and_stdout_and_status_are_the_spellers(checkout):
    done, calls = checkout("demo", "--json")
    assert (done.stdout, done.returncode) == ("-m ssvep_speller demo --json\n", 2)
    assert "with apt-get: xclip\n" in done.stderr
    assert "install --no-install-recommends xclip\n" in calls


@posix_only
@pytest.mark.parametrize(
    ("failing", "status", "verdict"),
    [
        ("mypy?", "1", "Failed: mypy"),
        ("*-m live*", "1", "Failed: pytest"),
        ("*-m live*", "5", "All checks passed."),
        ("pytest*", "5", "Failed: pytest"),
    ],
)
def test_every_check_runs_and_any_failure_counts(checkout, failing, status, verdict):
    done, calls = checkout("test", "-x", FAILING=failing, STATUS=status)
    assert done.stderr.endswith(f"{verdict}\n")
    assert done.returncode == verdict.startswith("Failed")
    assert [line.strip() for line in calls.splitlines()[-8:]] == [
        *("ruff check", "ruff format --check", "mypy", "mypy --platform win32 --cache-dir .mypy_cache/win32"),
        *("lint-imports", "mkdocs build --strict", "pytest -m not live -n 3 -x", "pytest -m live -n 4 -x"),
    ]


@posix_only
def test_finds_another_python_or_says_how_to_get_one(tmp_path, monkeypatch):
    program(tmp_path / "python3", "echo 3.13")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python3"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    with pytest.raises(run.SetupError, match=r"3\.11 or 3\.12.*python\.org"):
        run.find_python()
    program(tmp_path / "versions/3.12.1/bin/python", "echo 3.12")
    assert run.find_python() == [str(tmp_path / "versions/3.12.1/bin/python")]


@posix_only
@pytest.mark.parametrize(("version", "status", "asked"), [("3.12", 0, "-m ensurepip\n"), ("3.13", 1, "Delete that")])
def test_a_users_own_venv_is_never_cleared(checkout, version, status, asked):
    python = checkout.root / ".venv/bin/python"
    program(python, f'case "$*" in -c*) echo {version};; *--version) exit 1;; *) echo "$*";; esac')
    done, _ = checkout("doctor")
    assert (done.returncode, python.exists()) == (status, True)
    assert asked in done.stderr
    assert "--clear" not in done.stderr


def test_windows_with_python_312_leaves_out_only_pywinhook(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "WINDOWS", True)
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "version_of", lambda *_: "3.12")
    no_deps, _, listed, *_ = run.pip_arguments("")
    names = set(re.findall(r"(?m)^([\w-]+)==", Path(listed).read_text("utf-8")))
    assert no_deps == "--no-deps"
    assert {pin.name for pin in CONSTRAINTS} - names == {"pywinhook"}


def test_constraints_pin_every_dependency_and_theirs_without_urls():
    pins = {canonicalize_name(pin.name): pin for pin in CONSTRAINTS if not pin.marker or pin.marker.evaluate()}
    assert all(pin.url is None and str(pin.specifier).startswith("==") for pin in CONSTRAINTS)
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    wanted = [Requirement(line) for line in project["dependencies"] + extras if not line.startswith(project["name"])]
    for requirement in wanted:
        pin = pins[canonicalize_name(requirement.name)]
        assert str(pin.specifier).removeprefix("==") in requirement.specifier
        for needed in map(Requirement, metadata.requires(requirement.name) or ()):
            applies = not needed.marker or needed.marker.evaluate({"extra": ""})
            assert not applies or canonicalize_name(needed.name) in pins or needed.name.startswith("pyobjc")


def test_the_modules_that_are_compiled_first_exist():
    modules = re.findall(r"ssvep_speller[\w.]+", " ".join(run.FIRST_IMPORTS))
    assert len(modules) >= 2
    assert all(map(find_spec, modules))
