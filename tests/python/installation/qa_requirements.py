# SPDX-License-Identifier: GPL-3.0-or-later
"""What is missing or too old is named, on any system, and no test is in the product."""

import os
import re
import shutil
from pathlib import Path
from unittest import mock

from gnuradio.mrimci import _doctor
from support import BUILD, ROOT, Case, main


class Requirements(Case):
    def test_an_old_library_is_refused_until_it_is_upgraded(self):
        Path("libhwy.pc").write_text("Name: old\nDescription: old\nVersion: 0.16.0\n")
        configure = ["cmake", "-G", "Ninja", "-S", ROOT, "-B", "out"]
        configure += ["-DMRIMCI_CORE_ONLY=ON", "-DMRIMCI_TESTS=OFF"]
        environment = {**os.environ, "PKG_CONFIG_PATH": str(self.folder)}
        refusal = self.command(*configure, status=1, env=environment).stderr
        self.assertIn("Highway 0.16.0 is too old: gr-mrimci needs 1.0.3", refusal)
        self.command(*configure)

    def test_all_that_is_missing_is_named_at_once(self):
        configure = "cmake", "-G", "Ninja", "-S", ROOT, "-B", "out"
        Path("knows-nothing").write_text('#!/bin/sh\n[ "$1" = --version ] && echo 1.0\n')
        Path("knows-nothing").chmod(0o755)
        done = self.command(
            *configure,
            f"-DPKG_CONFIG_EXECUTABLE={self.folder}/knows-nothing",
            "-DCMAKE_DISABLE_FIND_PACKAGE_Gnuradio=ON",
            status=1,
        )
        self.assertIn(
            "Highway, VOLK, FFTW, ISA-L, Gnuradio", " ".join(done.stderr.split())
        )

    def programs(self, real, fake=""):
        """A PATH with nothing else. The fake ones write their calls to a file."""
        Path("bin").mkdir()
        for name in f"bash dirname {real}".split():
            Path("bin", name).symlink_to(shutil.which(name))
        for name in fake.split():
            Path("bin", name).write_text(
                f'#!/bin/sh\necho {name} "$@" >> {self.folder}/calls\n'
            )
            Path("bin", name).chmod(0o755)
        return str(self.folder / "bin")

    def test_without_apt_or_conda_the_missing_programs_are_named(self):
        path = {"PATH": self.programs("", "ninja c++")}
        said = self.command(ROOT / "scripts/setup", status=1, env=path).stderr
        self.assertIn("Missing: cmake pkg-config.", said)
        self.assertNotIn("command not found", said)

    def test_a_conda_environment_is_used_and_apt_is_never_called(self):
        fake = "apt-get dpkg-query sudo cmake ctest ninja pkg-config c++"
        environment = {
            "PATH": self.programs("sed cat rm mkdir nproc", fake),
            "CONDA_PREFIX": str(self.folder),
        }
        shutil.copytree(ROOT / "scripts", "scripts")
        shutil.copy(ROOT / "environment.yml", ".")
        for stale in "build/CMakeCache.txt", "conda-meta/gnuradio-3.10.12.0-0.json":
            Path(stale).parent.mkdir()
            Path(stale).touch()
        said = self.command("scripts/test", env=environment).stderr
        self.assertRegex(said, "lacks c-compiler .* pkg-config libboost-devel")
        calls = Path("calls").read_text()
        self.assertEqual(re.findall(r"^\S+", calls, re.M), ["cmake", "cmake", "ctest"])
        self.assertIn(f"-DCMAKE_INSTALL_PREFIX={self.folder}", calls)
        self.assertFalse(Path("build/CMakeCache.txt").exists())

    def test_the_doctor_advises_the_installer_of_the_system(self):
        for present, command in [
            ("apt", "apt install python3-yaml"),
            ("dnf", "dnf install python3-pyyaml"),
            ("", "-m pip install pyyaml"),
            ("conda-meta", "conda install -c conda-forge pyyaml"),
        ]:
            Path(present).mkdir(exist_ok=True)
            with mock.patch("shutil.which", lambda name: name == present):
                with mock.patch("sys.prefix", str(self.folder)):
                    self.assertIn(command, _doctor.install_command("yaml"))

    def test_every_package_asks_for_the_versions_that_cmake_does(self):
        files = ROOT / "CMakeLists.txt", *(ROOT / "cmake").iterdir()
        cmake = "".join(path.read_text() for path in files)
        for name, debian, conda in [
            ("cmake_minimum_required", "cmake", "cmake"),
            ("Gnuradio_VERSION", "gnuradio-dev", "gnuradio"),
            ("Highway", "libhwy-dev", "libhwy"),
            ("VOLK", "libvolk2-dev", "volk"),
            ("fftw3f", "libfftw3-dev", "fftw"),
            ("ISA-L", "libisal-dev", "isa-l"),
            ("require_matio", "libmatio-dev", "libmatio"),
            ("Boost_VERSION", "libboost-dev", "libboost-devel"),
            ("pybind11_VERSION", "pybind11-dev", "pybind11"),
        ]:
            (oldest,) = re.findall(rf"{name}.*?([\d.]+)\)$", cmake, re.M)
            self.assertIn(
                f"{debian} (>= {oldest})", (ROOT / "debian/control").read_text()
            )
            self.assertIn(f"{conda} >={oldest}", (ROOT / "environment.yml").read_text())

    def test_the_product_is_built_without_the_tests(self):
        def compiles(target, folder):
            commands = self.command("ninja", "-C", BUILD, "-t", "commands", target).stdout
            return f"-o {folder}/CMakeFiles/" in commands

        self.assertTrue(compiles("all", "lib") and compiles("test_programs", "tests"))
        self.assertFalse(compiles("all", "tests") or compiles("all", "bench"))


if __name__ == "__main__":
    main()
