# SPDX-License-Identifier: GPL-3.0-or-later
"""An installation under any prefix: the program, find_package, and the doctor."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from gnuradio.mrimci import _cli
from support import BUILD, ROOT, Case, main, without_network


class Installed(Case):
    @classmethod
    def setUpClass(cls):
        cls.scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(cls.scratch.cleanup)
        cls.original = Path(cls.scratch.name) / "prefix"
        subprocess.run(
            ["cmake", "--install", BUILD, "--prefix", cls.original],
            check=True,
            capture_output=True,
        )

    def setUp(self):
        super().setUp()
        self.prefix = shutil.copytree(
            self.original, self.folder / "any where", symlinks=True
        )
        self.package = next(self.prefix.glob("lib*/**/gnuradio/mrimci"))
        self.complete = {
            "PYTHONPATH": str(self.package.parents[1]),
            "GRC_BLOCKS_PATH": str(self.prefix / "share/gnuradio/grc/blocks"),
        }

    def doctor(self, status, *flags, **variables):
        environment = {
            "HOME": str(self.folder),
            "PATH": f"{Path(sys.executable).parent}:{os.defpath}",
            **variables,
        }
        done = self.command(
            *without_network(),
            self.prefix / "bin/mrimci",
            "doctor",
            "--json",
            *flags,
            status=status,
            env=environment,
        )
        self.findings = {
            each["check"]: each for each in json.loads(done.stdout)["findings"]
        }
        return {
            name: each["detail"] + each["fix"]
            for name, each in self.findings.items()
            if each["status"] != "ok"
        }

    def test_the_program_needs_no_environment(self):
        done = self.command(self.prefix / "bin/mrimci", "loopback", "--json", env={})
        self.assertTrue(json.loads(done.stdout)["identical"])
        libraries = self.command("ldd", *self.package.glob("_native*.so")).stdout
        self.assertNotIn(str(BUILD), libraries)

    def test_the_man_page_has_every_command_and_its_flags(self):
        script, program = ROOT / "debian/man_page.py", self.prefix / "bin/mrimci"
        page = self.command(sys.executable, script, program).stdout.replace("\\-", "-")
        sections = dict(
            re.findall(r"^\.SH MRIMCI (\w+)(.*?)(?=^\.SH)", page, re.M | re.S)
        )
        self.assertEqual(list(sections), [name.upper() for name in _cli._COMMANDS])
        for flag in re.findall(r"\[(--[\w-]+)", self.cli("tx --help").stdout):
            self.assertRegex(sections["TX"], rf"\\fB.*{flag}\b")

    def test_a_cpp_project_finds_the_core(self):
        example = self.prefix / "share/gnuradio/examples/mrimci/cpp"
        self.command(
            "cmake",
            "-G",
            "Ninja",
            "-S",
            example,
            "-B",
            "out",
            f"-DCMAKE_PREFIX_PATH={self.prefix}",
        )
        self.command("cmake", "--build", "out")
        self.assertIn(
            "Hello through index modulation", self.command("out/core_link").stdout
        )
        self.assertNotIn("gnuradio-runtime", self.command("ldd", "out/core_link").stdout)

    def test_the_doctor_gives_the_fix_for_search_paths(self):
        self.assertLessEqual(set(self.doctor(0, **self.complete)), {"mpi4py"})
        self.assertNotIn("radios", self.findings)
        if subprocess.run(
            [sys.executable, "-c", "from gnuradio import mrimci"],
            env={},
            capture_output=True,
        ).returncode:
            faults = self.doctor(1)
            self.assertIn(
                f"export PYTHONPATH={self.complete['PYTHONPATH']}", faults["module"]
            )
            self.assertIn(
                f"export GRC_BLOCKS_PATH={self.complete['GRC_BLOCKS_PATH']}",
                faults["GRC"],
            )

    def test_the_doctor_finds_a_wrong_python_and_a_missing_uhd_and_radio(self):
        Path("python3").write_text("#!/bin/sh\nexit 1\n")
        Path("python3").chmod(0o755)
        faults = self.doctor(
            1,
            "--radios",
            "type=mrimci_loopback",
            **self.complete,
            PATH=f"{self.folder}:{os.defpath}",
        )
        self.assertIn(f"run flowgraphs with {sys.executable}", faults["Python"])
        self.assertIn("none found", faults["radios"])
        (self.package.parents[1] / "sitecustomize.py").write_text(
            "import sys; sys.modules['gnuradio.uhd'] = None"
        )
        self.assertIn("gr-uhd", self.doctor(0, **self.complete)["UHD"])

    def test_the_doctor_finds_a_broken_build(self):
        extension = next(self.package.glob("_native*.so"))
        content = extension.read_bytes()
        start = content.index(b"__pybind11_internals_v") + len(b"__pybind11_internals_v")
        content = content[:start] + b"0" + content[start + 1 :]
        extension.write_bytes(
            content.replace(b"libgnuradio-mrimci.so", b"libgnuradio-absent.so")
        )
        facts = json.loads((self.package / "build.json").read_text())
        (self.package / "build.json").write_text(
            json.dumps({**facts, "gnuradio": "3.9.8"})
        )
        faults = self.doctor(1, **self.complete)
        self.assertIn("built for 3.9.8", faults["GNU Radio"])
        self.assertIn("libgnuradio-absent.so", faults["libraries"])
        self.assertIn("internals_v0", faults["pybind11"])
        self.assertIn(
            "mrimci doctor",
            self.command(self.prefix / "bin/mrimci", "info", status=2, env={}).stderr,
        )


if __name__ == "__main__":
    main()
