# SPDX-License-Identifier: GPL-3.0-or-later
"""man_page.py PROGRAM: prints the man page of mrimci, made from its --help.

help2man would make a page for each command, and misreads argparse's longer names.
"""

import os
import re
import subprocess
import sys
from typing import Iterator

# A flag or a command, and its help on the same line or on the next.
_ENTRY = re.compile(r"^ {2,4}(\S+(?: \S+)*)(?:(?: {2,}|\n {6,})(.*))?$", re.M)


def _output(*arguments: str) -> str:
    # So wide that argparse breaks no sentence.
    environment = {**os.environ, "COLUMNS": "100000"}
    return subprocess.check_output([sys.argv[1], *arguments], env=environment, text=True)


def _escaped(text: str) -> str:
    return r"\&" + text.strip().replace("\\", r"\e").replace("-", r"\-")


def _paragraphs(help_text: str) -> Iterator[str]:
    for paragraph in help_text.strip().split("\n\n")[1:]:
        title, _, rest = paragraph.partition("\n")
        if title.endswith(":"):
            yield f".SS {_escaped(title[:-1])}"
            paragraph = rest
        # A group's description is indented as its flags are, but is a sentence.
        if not paragraph.startswith(" ") or re.fullmatch(r" +[A-Z][a-z].*", paragraph):
            yield f".PP\n{_escaped(paragraph)}"
            continue
        for name, summary in _ENTRY.findall(paragraph):
            if name != "COMMAND":
                yield f".TP\n\\fB{_escaped(name)}\\fR\n{_escaped(summary)}"


def main() -> None:
    overview = _output("--help")
    print(f'.TH MRIMCI 1 "" "{_output("--version").strip()}"\n.ad l\n.nh')
    print(".SH NAME\nmrimci \\- index-modulation OFDM for GNU Radio")
    print(".SH SYNOPSIS\n\\fBmrimci\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR...]")
    print(".SH DESCRIPTION", *_paragraphs(overview), sep="\n")
    for command in re.findall(r"^ {4}([a-z]+)\b", overview, re.M):
        paragraphs = _paragraphs(_output(command, "--help"))
        print(f".SH MRIMCI {command.upper()}", *paragraphs, sep="\n")
    print(".SH SEE ALSO\nThe manual in /usr/share/doc/gr-mrimci/docs")


if __name__ == "__main__":
    main()
