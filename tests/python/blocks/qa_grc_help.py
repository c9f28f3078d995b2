# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC tells a newcomer: its lists of schemes and codes, and its assertions."""

from pathlib import Path

import yaml
from gnuradio import mrimci
from grc_support import EXAMPLES, GrcCase
from support import ROOT, main

DEFINITIONS = {
    path.name.removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in (ROOT / "grc").glob("*.block.yml")
}


def options(block, parameter):
    listed = DEFINITIONS[block]["parameters"]
    return next(each["options"] for each in listed if each["id"] == parameter)


class GrcHelp(GrcCase):
    def compile_with(self, **link):
        graph = yaml.safe_load((EXAMPLES / "loopback_stages.grc").read_text())
        block = next(each for each in graph["blocks"] if each["name"] == "link")
        block["parameters"].update(link)
        Path("changed.grc").write_text(yaml.dump(graph))
        return self.grcc("changed.grc", check=False).stdout

    def test_every_listed_choice_works(self):
        for scheme in options("variable_mrimci_link_settings", "scheme"):
            self.assertIn(mrimci.link_settings(scheme).ports, (1, 2, 4))
        for code in options("variable_mrimci_link_settings", "code"):
            self.assertEqual(mrimci.link_settings(code=code).code, code)
        for scheme in options("variable_mrimci_space_time_scheme", "scheme"):
            self.assertEqual(mrimci.space_time_scheme(scheme).receive_antennas, 2)

    def test_free_text_is_possible(self):
        self.compile_with(scheme="mrim:n=5,k=3,M=2,W=4", training="4")
        self.assertRegex(
            Path("loopback_stages.py").read_text(), r"n=5,k=3,M=2,W=4'.*, 4, 1\)"
        )

    def test_an_assertion_says_what_to_do_instead(self):
        self.assertIn("use the LDPC Two-Layer", self.compile_with(code="tlc:rate=1/2"))
        for name, definition in DEFINITIONS.items():
            for assertion in definition.get("asserts", []):
                self.assertRegex(assertion, r"# \w.*\. *}$", name)


if __name__ == "__main__":
    main()
