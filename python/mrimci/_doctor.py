# SPDX-License-Identifier: GPL-3.0-or-later
"""mrimci doctor. Only --usrp imports the package, since that may be what is broken."""

import argparse
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Iterator, Optional

_REBUILD = "rebuild and reinstall gr-mrimci from an empty build folder"
_OPTIONAL = {
    "matplotlib": "plot",
    "scipy": "design and theory",
    "tqdm": "ber",
    "yaml": "reproduce",
    "pyqtgraph": "the dashboard",
    "mpi4py": "mpirun",
}
_LIBRARY_PATH = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
# A system's installer, its command for a Python package, and the names that differ.
_INSTALLERS: dict[str, tuple[str, dict[str, str]]] = {
    "conda": (
        "conda install -c conda-forge {}",
        {"yaml": "pyyaml", "matplotlib": "matplotlib-base"},
    ),
    "apt": ("apt install python3-{}", {}),
    "dnf": ("dnf install python3-{}", {"yaml": "pyyaml", "mpi4py": "mpi4py-openmpi"}),
    "pacman": ("pacman -S python-{}", {}),
    "pip": (sys.executable + " -m pip install {}", {"yaml": "pyyaml"}),
}
_PRINT_BLOCK_PATHS = """
import inspect, json
from gnuradio import gr
from gnuradio.grc.core.Config import Config
known = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
taken = inspect.signature(Config).parameters
config = Config(**{key: known[key] for key in known if key in taken})
print(json.dumps(config.block_paths))
"""


@dataclass
class Finding:
    check: str
    status: str  # "ok", "warning" or "problem"
    detail: str
    fix: str = ""


def _ask(python: str, code: str) -> tuple[bool, str]:
    """Whether the code ran in a fresh interpreter, and the last line that it printed."""
    try:
        done = subprocess.run(
            [python, "-c", code], capture_output=True, text=True, timeout=120, cwd="/"
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else f"exit status {done.returncode}"


def _in_conda() -> bool:
    return Path(sys.prefix, "conda-meta").is_dir()


def install_command(module: str) -> str:
    """For a Python package, on this system."""
    found = [name for name in ("apt", "dnf", "pacman") if shutil.which(name)]
    command, names = _INSTALLERS["conda" if _in_conda() else [*found, "pip"][0]]
    return command.format(names.get(module, module))


def _pybind_abi(extension: Path) -> Optional[str]:
    """Extensions share their classes only if these names are equal."""
    found = re.search(rb"__pybind11_internals_v\w+", extension.read_bytes())
    return found[0].decode() if found else None


class Doctor:
    def __init__(self, package: Path, blocks: Path) -> None:
        self.package, self.blocks = package, blocks
        self.python = sys.executable
        facts = package / "build.json"
        self.built = json.loads(facts.read_text()) if facts.exists() else {}
        self.extension = next(package.glob("_native*.so"), None)

    def findings(self, radios: Optional[str]) -> Iterator[Finding]:
        works, detail = _ask(self.python, "from gnuradio import gr; print(gr.version())")
        if not works:
            yield Finding(
                "GNU Radio",
                "problem",
                f"{self.python} cannot import it: {detail}",
                (
                    "install GNU Radio 3.10, and unset any PYTHONHOME or PYTHONPATH that"
                    " hides it"
                ),
            )
            return
        yield self._gnuradio_version(detail)
        yield self._shell_python()
        yield self._libraries()
        yield self._pybind()
        yield self._module()
        yield self._block_path()
        yield from self._optional_packages()
        yield self._uhd()
        if radios is not None:
            yield self._radios(radios)

    def _gnuradio_version(self, running: str) -> Finding:
        built = self.built.get("gnuradio", "an unknown version")
        same = re.findall(r"\d+", running)[:3] == re.findall(r"\d+", built)[:3]
        return _judge(
            "GNU Radio", same, f"version {running}; built for {built}", _REBUILD
        )

    def _shell_python(self) -> Finding:
        first = shutil.which("python3") or self.python
        works, _ = _ask(first, "import gnuradio.gr")
        detail = (
            f"{first} is first on PATH, and"
            f" {'imports' if works else 'cannot import'} gnuradio"
        )
        remedy = (
            f"conda activate {sys.prefix}"
            if _in_conda()
            else "leave the pyenv or conda environment"
        )
        return _judge(
            "Python",
            works,
            detail,
            f"run flowgraphs with {self.python}, or {remedy}",
            "warning",
        )

    def _libraries(self) -> Finding:
        running = "{}.{}".format(*sys.version_info)
        if not self.extension or self.built.get("python_version") != running:
            detail = f"{self.package} has no extension for Python {running}"
            return Finding("libraries", "problem", detail, _REBUILD)
        loads, error = _ask(
            self.python, f"import ctypes; ctypes.CDLL({str(self.extension)!r})"
        )
        return _judge(
            "libraries",
            loads,
            "all found" if loads else error.removeprefix("OSError: "),
            f"add that library's folder to {_LIBRARY_PATH}; if it is gone, {_REBUILD}",
        )

    def _pybind(self) -> Finding:
        _, path = _ask(
            self.python, "from gnuradio.gr import gr_python; print(gr_python.__file__)"
        )
        ours, theirs = (
            _pybind_abi(Path(each)) if each and Path(each).is_file() else None
            for each in (self.extension, path)
        )
        detail = f"built with {self.built.get('pybind11')}" + (
            "" if ours == theirs else f" as {ours}, but GNU Radio has {theirs}"
        )
        return _judge(
            "pybind11",
            ours == theirs,
            detail,
            f"install the pybind11 and the compiler that built GNU Radio, and {_REBUILD}",
        )

    def _module(self) -> Finding:
        works, detail = _ask(
            self.python, "from gnuradio import mrimci; print(mrimci.__path__[0])"
        )
        export = f"export PYTHONPATH={self.package.parents[1]}:$PYTHONPATH"
        if works:
            ours = Path(detail).resolve() == self.package.resolve()
            return _judge(
                "module",
                ours,
                f"flowgraphs import {detail}",
                f"that is another copy; remove it, or: {export}",
                "warning",
            )
        off_path = "cannot import name 'mrimci'" in detail
        return Finding(
            "module",
            "problem",
            "it is not on Python's search path" if off_path else detail,
            export if off_path else _REBUILD,
        )

    def _block_path(self) -> Finding:
        works, answer = _ask(self.python, _PRINT_BLOCK_PATHS)
        if not works:
            return Finding(
                "GRC",
                "warning",
                f"it does not start: {answer}",
                "install GNU Radio Companion",
            )
        found = [
            folder
            for folder in json.loads(answer)
            if any(Path(folder).rglob("mrimci_receiver.block.yml"))
        ]
        detail = (
            f"the blocks are in {found[0]}" if found else "the blocks are not on its path"
        )
        return _judge(
            "GRC",
            bool(found),
            detail,
            f"export GRC_BLOCKS_PATH={self.blocks}:$GRC_BLOCKS_PATH",
        )

    def _optional_packages(self) -> Iterator[Finding]:
        for name, use in _OPTIONAL.items():
            if not importlib.util.find_spec(name):
                yield Finding(
                    name,
                    "warning",
                    f"missing, and needed for {use}",
                    install_command(name),
                )

    def _uhd(self) -> Finding:
        works, detail = _ask(
            self.python, "from gnuradio import uhd; print(uhd.get_version_string())"
        )
        package = (
            ": conda install -c conda-forge gnuradio-uhd"
            if _in_conda()
            else " with GNU Radio, and UHD's tools"
        )
        return _judge(
            "UHD",
            works,
            detail,
            f"for USRPs, install gr-uhd{package}",
            "warning",
        )

    def _radios(self, args: str) -> Finding:
        code = (
            "from gnuradio import uhd; print([d.to_string() for d in"
            f" uhd.find(uhd.device_addr_t({args!r}))])"
        )
        works, detail = _ask(self.python, code)
        fix = "check the cable and power, and run uhd_images_downloader"
        return _judge(
            "radios",
            works and detail != "[]",
            "none found" if detail == "[]" else detail,
            fix,
        )


def _judge(
    check: str, good: bool, detail: str, fix: str, otherwise: str = "problem"
) -> Finding:
    return (
        Finding(check, "ok", detail) if good else Finding(check, otherwise, detail, fix)
    )


def _add_radio_flags(parser: argparse.ArgumentParser) -> None:
    def positive(text: str) -> float:
        if not 0 < float(text) < 1e12:
            raise ValueError(text)
        return float(text)

    group = parser.add_argument_group(
        "radio test",
        "It transmits. First join TX/RX to RX2 through 30 dB of attenuation or more.",
    )
    group.add_argument("--usrp", metavar="ARGS", help="test this USRP, such as type=b200")
    group.add_argument(
        "--freq", metavar="HZ", type=positive, default=2.45e9, help="default: 2.45e9"
    )
    group.add_argument(
        "--max-gain",
        metavar="DB",
        type=float,
        help="the highest transmit gain to try; default: four fifths of its range",
    )
    group.add_argument(
        "--max-rate",
        metavar="HZ",
        type=positive,
        default=200e6,
        help="the highest sample rate to try; default: 200e6",
    )
    group.add_argument(
        "--report",
        metavar="FILE",
        default="mrimci-report.json",
        help="default: mrimci-report.json",
    )


def _test_radio(
    args: argparse.Namespace, package: Path, earlier: list[Finding]
) -> list[Finding]:
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    sys.path.insert(0, str(package.parents[1]))
    module = importlib.import_module("gnuradio.mrimci._cli.radio_doctor")
    found = module.examine(args, [asdict(finding) for finding in earlier])
    return [Finding(*words) for words in found]


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="mrimci doctor",
        description="find what is wrong with an installation, or test a cabled USRP",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--radios",
        metavar="ARGS",
        nargs="?",
        const="",
        help="also search for USRPs; without ARGS that broadcasts on the network",
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as one JSON document"
    )
    _add_radio_flags(parser)
    return parser.parse_args(arguments)


def main(arguments: list[str], package: str, blocks: str) -> int:
    args = parse(arguments)
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    findings = list(Doctor(Path(package), Path(blocks)).findings(args.radios))
    if args.usrp is not None:
        try:
            findings += _test_radio(args, Path(package), findings)
        except (ImportError, ValueError, OSError) as error:
            findings.append(Finding("radio", "problem", f"it was not tested: {error}"))
        except KeyboardInterrupt:
            print("mrimci: interrupted", file=sys.stderr)
            return 130
    if args.json:
        print(
            json.dumps({"findings": [asdict(finding) for finding in findings]}, indent=2)
        )
    else:
        for finding in findings:
            print(
                f"{finding.status:8}{finding.check}: {finding.detail}"
                + f"\n{'':8}fix: {finding.fix}" * bool(finding.fix)
            )
    return int(any(finding.status == "problem" for finding in findings))
