# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles the examples, and runs those with a GUI off screen."""

import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support import BUILD, ROOT, Case, without_network

EXAMPLES = ROOT / "examples"
_HOME = tempfile.TemporaryDirectory()

# Runs a flowgraph until a condition holds, and prints what its dashboard shows.
DRIVER = """
import json, sys
from PyQt5 import Qt
import {name}
app = Qt.QApplication([])
top = {name}.{name}({arguments})
{name}.__dict__.get("snippets_main_after_init", id)(top)
top.start()
top.show()
{steps}
def check():
    if hasattr(top, "dashboard") and top.dashboard.widget.instruments.settling:
        return
    if {condition}:
        app.quit()
timer = Qt.QTimer()
timer.timeout.connect(check)
timer.start(50)
app.exec_()
top.stop()
top.wait()
shown = {{}}
if hasattr(top, "dashboard"):
    top.dashboard.widget.refresh()
    shown = top.dashboard.monitor.total()
    shown["table"] = top.dashboard.widget.findChild(Qt.QLabel).text()
    room = top.screen().availableSize()
    needed = top.top_widget.minimumSizeHint().boundedTo(room)
    shown["fits"] = top.width() >= needed.width() and top.height() >= needed.height()
print(json.dumps(shown))
"""


def _environment():
    # GRC takes seconds to fill the cache in its home, so the tests share one.
    return {
        **os.environ,
        "HOME": _HOME.name,
        "GRC_BLOCKS_PATH": str(BUILD / "grc/blocks"),
        "UHD_MODULE_PATH": str(BUILD / "tests/uhd-modules"),
        "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "tests/soapy-modules"),
    }


def _grcc(*paths, check=True, folder="."):
    done = subprocess.run(
        [sys.executable, shutil.which("grcc"), "-o", folder, *map(str, paths)],
        env=_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if check and (done.returncode != 0 or "Traceback" in done.stdout):
        raise AssertionError(done.stdout)
    return done


@functools.cache
def _compiled_examples():
    """All in one run, since grcc takes longer to start than to compile them."""
    _grcc(*sorted(EXAMPLES.glob("*.grc")), folder=_HOME.name)
    return Path(_HOME.name)


class GrcCase(Case):
    environment = staticmethod(_environment)
    grcc = staticmethod(_grcc)

    def compile(self, name):
        return Path(shutil.copy(_compiled_examples() / f"{name}.py", "."))

    def run_gui(self, name, steps, condition, arguments="", source=None):
        if source:
            self.grcc(source)
        else:
            self.compile(name)
        Path("driver.py").write_text(
            DRIVER.format(
                name=name, steps=steps, condition=condition, arguments=arguments
            )
        )
        screen = {**self.environment(), "QT_QPA_PLATFORM": "offscreen"}
        self.output = self.command(
            *without_network(), sys.executable, "driver.py", env=screen, timeout=120
        )
        return json.loads(self.output.stdout.splitlines()[-1])
