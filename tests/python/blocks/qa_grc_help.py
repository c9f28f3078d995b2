# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC tells a newcomer: its lists of schemes and codes, and its assertions."""

import re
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
            link = mrimci.link_settings(scheme)
            self.assertIn(link.ports, (1, 2, 4))
            self.assertTrue(str(link).startswith(scheme.split(":")[0]))
        for code in options("variable_mrimci_link_settings", "code"):
            self.assertEqual(mrimci.link_settings(code=code).code, code)
        for scheme in options("variable_mrimci_space_time_scheme", "scheme"):
            self.assertEqual(mrimci.space_time_scheme(scheme).receive_antennas, 2)

    def test_free_text_is_possible(self):
        self.compile_with(scheme="mrim:n=5,k=3,M=2,W=4", training="4")
        self.assertRegex(
            Path("loopback_stages.py").read_text(), r"n=5,k=3,M=2,W=4'.*, 4, 1\)"
        )

    def test_the_canvas_shows_the_scheme_and_the_code(self):
        for arguments, shown in [
            (("mrim:n=4,k=3,M=4,W=2", "tlc:rate=2/3"), "mrim:k=3, tlc 0.67"),
            (("ofdm:M=16",), "ofdm:M=16, uncoded"),
            (("ciod", "olc:rate=0.5"), "ciod:nt=2,M=4, olc 0.5"),
        ]:
            self.assertEqual(str(mrimci.link_settings(*arguments)), shown)
            # GRC gives a label and its value 27 letters.
            self.assertLessEqual(len("Link" + shown), 27)

    def test_help_explains_every_argument_of_every_block(self):
        for name in mrimci.__all__:
            made = getattr(mrimci, name)
            if type(made).__name__ != "pybind11_type":
                continue
            signature = made.__init__.__doc__
            explained = re.findall(r"^    ([\w, ]+):", made.__doc__, re.M)
            arguments = set(re.findall(r"[(,] ?(\w+): ", signature)) - {"self"}
            self.assertLessEqual(arguments, set(", ".join(explained).split(", ")), name)
            self.assertGreater(len(made.__doc__), 200, name)

    def test_an_assertion_says_what_to_do_instead(self):
        self.assertIn("use the LDPC Two-Layer", self.compile_with(code="tlc:rate=1/2"))
        for name, definition in DEFINITIONS.items():
            for assertion in definition.get("asserts", []):
                self.assertRegex(assertion, r"# \w.*\. *}$", name)


if __name__ == "__main__":
    main()
