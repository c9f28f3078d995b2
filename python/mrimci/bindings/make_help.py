# SPDX-License-Identifier: GPL-3.0-or-later
"""make_help.py FOLDER OUTPUT: turns the blocks' C++ comments into texts for help()."""

import re
import sys
import textwrap
from pathlib import Path

COMMENT = r"((?: *//!.*\n)+| */\*!\n(?: *\*(?!/).*\n)* *\*/\n)"


def plain(comment: str) -> str:
    return re.sub(r"^ *(//!|/\*!|\*/|\*) ?", "", comment, flags=re.M).strip()


def entry(name: str, description: str) -> str:
    words = " ".join(description.split())
    return textwrap.fill(
        f"{name}: {words}", 86, initial_indent=" " * 4, subsequent_indent=" " * 8
    )


def arguments(header: str, folder: Path) -> list[str]:
    make = re.search(COMMENT + " *static sptr make", header)
    found = re.findall(
        r"\\param (\w+(?:, \w+)*) (.*?)(?=\\param|\Z)",
        plain(make[1]) if make else "",
        re.S,
    )
    entries = []
    for name, description in found:
        if name == "waveform":
            # Python takes its members one by one.
            text = (folder / "link/link_settings.h").read_text()
            members = text.split("struct waveform_options")[1].split("};")[0]
            pairs = re.findall(COMMENT + r" *\S+ (\w+) =", members)
            entries += [entry(member, plain(comment)) for comment, member in pairs]
        elif name == "own_detector":
            entries.append(entry("detector", "may also be a function of your own"))
        else:
            entries.append(entry(name, description))
    return entries


def help_of(header: str, folder: Path) -> str:
    summary = re.search(COMMENT + "class MRIMCI_API", header)
    methods = re.findall(COMMENT + r" *virtual [^(]* (\w+)\(", header)
    parts = [plain(summary[1])] if summary else []
    for title, entries in [
        ("Args:", arguments(header, folder)),
        ("Methods:", [entry(name, plain(comment)) for comment, name in methods]),
    ]:
        parts += ["\n".join([title, *entries])] if entries else []
    return "\n\n".join(parts)


def main(folder: Path, output: Path) -> None:
    text = "".join(
        f'{{"{path.stem}", R"help({help_of(path.read_text(), folder)})help"}},\n'
        for path in sorted(folder.glob("*.h"))
        if "static sptr make" in path.read_text()
    )
    output.write_text(text)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
