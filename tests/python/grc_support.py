"""Compiles the examples, and runs those with a GUI off screen."""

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


class GrcCase(Case):
    def environment(self):
        # GRC takes seconds to fill the cache in its home, so the tests share one.
        return {
            **os.environ,
            "HOME": _HOME.name,
            "GRC_BLOCKS_PATH": str(BUILD / "grc/blocks"),
            "UHD_MODULE_PATH": str(BUILD / "tests/uhd-modules"),
            "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "tests/soapy-modules"),
        }

    def grcc(self, *paths, check=True):
        words = [sys.executable, shutil.which("grcc"), "-o", ".", *map(str, paths)]
        done = subprocess.run(
            words,
            env=self.environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if check:
            self.assertTrue(
                done.returncode == 0 and "Traceback" not in done.stdout, done.stdout
            )
        return done

    def compile(self, name):
        self.grcc(EXAMPLES / f"{name}.grc")
        return Path(f"{name}.py")

    def run_gui(self, name, steps, condition, arguments="", source=None):
        if source or not Path(f"{name}.py").exists():
            self.grcc(source or EXAMPLES / f"{name}.grc")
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
