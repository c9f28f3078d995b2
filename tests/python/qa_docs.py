# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the manual's commands and snippets, and follows its links."""

import os
import re
import shlex
import sys
from pathlib import Path

from gnuradio.mrimci import _doctor
from gnuradio.mrimci._cli import parse
from support import BUILD, ROOT, Case, main

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def code_blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


class Docs(Case):
    def test_commands_and_snippets_run(self):
        path = f"{BUILD / 'bin'}:{Path(sys.executable).parent}:{os.environ['PATH']}"
        environment = {
            **os.environ,
            "PATH": path,
            "GRC_BLOCKS_PATH": str(BUILD / "grc/blocks"),
        }
        runners = {
            "sh": ["bash", "-eo", "pipefail", "-c"],
            "python": [sys.executable, "-c"],
        }
        count = 0
        for page in PAGES:
            Path(page.stem).mkdir()
            for language, code in code_blocks(page):
                if language in runners:
                    self.command(*runners[language], code, cwd=page.stem, env=environment)
                    count += 1
        self.assertGreaterEqual(count, 12)

    def test_the_other_commands_have_real_flags_and_scripts(self):
        lines = [
            line
            for page in PAGES
            for kind, code in code_blocks(page)
            if kind == "console"
            for line in code.splitlines()
        ]
        self.assertGreaterEqual(len(lines), 6)
        for words in (shlex.split(line, comments=True) for line in lines):
            if words[:2] == ["mrimci", "doctor"]:
                _doctor.parse(words[2:])
            elif "mrimci" in words:
                parse(words[words.index("mrimci") + 1 :])
            else:
                self.assertTrue(os.access(ROOT / words[0], os.X_OK), words)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                if name.startswith("https://doi.org/"):
                    continue
                target = page.parent / name if name else page
                self.assertTrue(
                    target.exists() and (not anchor or anchor in anchors(target)),
                    (page.name, name, anchor),
                )


if __name__ == "__main__":
    main()
