# SPDX-License-Identifier: GPL-3.0-or-later
"""What is too old is refused by name, and no test helper is part of the product."""

import os
from pathlib import Path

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

    def test_the_product_is_built_without_the_tests(self):
        def compiles(target, folder):
            commands = self.command("ninja", "-C", BUILD, "-t", "commands", target).stdout
            return f"-o {folder}/CMakeFiles/" in commands

        self.assertTrue(compiles("all", "lib") and compiles("test_programs", "tests"))
        self.assertFalse(compiles("all", "tests") or compiles("all", "bench"))


if __name__ == "__main__":
    main()
