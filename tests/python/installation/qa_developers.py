# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's tools for developers: GRC's C++ output, and gr_modtool."""

import shutil
import sys
from pathlib import Path

import yaml
from grc_support import GrcCase
from support import BUILD, ROOT, main

# The blocks of one flowgraph, by name: their kind, and their parameters.
BLOCKS = {
    "samp_rate": ("variable", {"value": "1.92e6"}),
    "chosen": ("variable", {"value": '"im"'}),
    "link": (
        "variable_mrimci_link_settings",
        {"scheme": "chosen", "code": "tlc:rate=1/2"},
    ),
    "plain": ("variable_mrimci_link_settings", {"data_carriers": "[*range(-20, 20)]"}),
    "scheme": ("variable_mrimci_space_time_scheme", {}),
    "frames": ("mrimci_test_frame_source", {"frames": "20", "payload_len": "100"}),
    "tx": ("mrimci_transmitter", {"shaping": "True", "papr": "auto"}),
    "air": ("mrimci_channel_emulator", {"snr_db": "25"}),
    "rx": ("mrimci_receiver", {"settings": "[link]"}),
    "monitor": ("mrimci_ber_monitor", {"csv_path": "log.csv"}),
    "estimates": ("mrimci_channel_estimate_sink", {}),
    "encoder": ("mrimci_ldpc_two_layer_encoder", {}),
    "mapper": ("mrimci_im_mapper", {}),
    "interleaver": ("mrimci_ci_interleaver", {}),
    "allocator": ("mrimci_subcarrier_allocator", {}),
    "modulator": ("mrimci_frame_modulator", {}),
    "finder": ("mrimci_frame_synchronizer", {}),
    "estimator": ("mrimci_channel_estimator", {}),
    "deallocator": ("mrimci_subcarrier_deallocator", {}),
    "decoder": ("mrimci_ldpc_two_layer_decoder", {}),
    "demapper": ("mrimci_detector", {"framed": "False", "llrs": "True"}),
    "from_llrs": ("mrimci_payload_decoder", {}),
    "stages_monitor": ("mrimci_ber_monitor", {"csv_path": "stages.csv"}),
    "antennas": ("mrimci_space_time_encoder", {}),
    "mirrors": ("mrimci_mirror_channel", {}),
    "combiner": ("mrimci_space_time_detector", {}),
    "nowhere": ("blocks_null_sink", {"type": "byte"}),
}
CHAINS = [
    "frames tx air rx",
    "frames encoder mapper interleaver allocator modulator finder estimator",
    "demapper from_llrs",
    "frames antennas",
    "combiner nowhere",
]
BUSES = {
    "estimator deallocator": 2,
    "deallocator decoder": 2,
    "deallocator demapper": 2,
    "antennas mirrors": 5,
    "mirrors combiner": 2,
}
MESSAGES = ["rx monitor", "rx estimates", "from_llrs stages_monitor"]
# These never end, so they are only compiled.
ENDLESS = {
    "station": ("mrimci_two_way_station", {"shaping": "True"}),
    "protect": ("mrimci_erasure_encoder", {}),
    "repair": ("mrimci_erasure_decoder", {}),
}


def flowgraph(name, blocks, connections):
    states = {"state": "enabled", "coordinate": [0, 0], "rotation": 0}
    options = {"id": name, "output_language": "cpp", "gen_cmake": "On"}
    options.update(generate_options="no_gui", run_options="run")
    graph = {
        "options": {"parameters": options, "states": states},
        "blocks": [
            {"name": block, "id": kind, "parameters": values, "states": dict(states)}
            for block, (kind, values) in blocks.items()
        ],
        "connections": connections,
        "metadata": {"file_format": 1},
    }
    Path(f"{name}.grc").write_text(yaml.safe_dump(graph))
    return f"{name}.grc"


class Developers(GrcCase):
    def test_a_loopback_of_all_blocks_is_generated_built_and_run_as_cpp(self):
        wires = [
            [first, "0", second, "0"]
            for words in map(str.split, CHAINS)
            for first, second in zip(words, words[1:])
        ]
        for pair, width in BUSES.items():
            first, second = pair.split()
            wires += [[first, str(port), second, str(port)] for port in range(width)]
        wires += [[a, "frames", b, "frames"] for a, b in map(str.split, MESSAGES)]
        variables = {name: BLOCKS[name] for name in ("samp_rate", "chosen", "link")}
        ring = [
            ["station", "0", "station", "0"],
            ["station", "received", "repair", "pdus"],
            ["repair", "pdus", "protect", "pdus"],
            ["protect", "pdus", "station", "send"],
        ]
        self.grcc(
            flowgraph("flow", BLOCKS, wires),
            flowgraph("endless", {**variables, **ENDLESS}, ring),
        )
        # One compilation serves both.
        other = Path("endless/endless.cpp").read_text().replace("int main", "int unused")
        shutil.copy("endless/endless.hpp", "flow")
        with open("flow/flow.cpp", "a") as source:
            source.write(other)

        prefix = self.folder / "prefix"
        self.command("cmake", "--install", BUILD, "--prefix", prefix)
        self.command("cmake", "-Sflow", "-Bflow/build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.command("cmake", "--build", "flow/build")
        self.command("env", f"LD_LIBRARY_PATH={BUILD / 'lib'}", "flow/build/flow")
        for log in "log.csv", "stages.csv":
            names, *_, values = (
                line.split(",") for line in Path(log).read_text().split()
            )
            row = dict(zip(names, values))
            self.assertEqual((row["frames"], row["fer"]), ("20", "0"), log)
            self.assertEqual(row["scheme"], "im:n=4;k=2;M=4")

    def test_every_block_that_is_written_in_cpp_takes_part(self):
        kinds = {kind for kind, _ in [*BLOCKS.values(), *ENDLESS.values()]}
        for header in (ROOT / "include/gnuradio/mrimci").glob("*.h"):
            if "static sptr make" in header.read_text():
                self.assertIn(f"mrimci_{header.stem}", kinds)

    def test_gr_modtool_knows_the_tree_and_adds_a_block_to_the_build(self):
        for name in "apps", "docs", "grc", "include", "lib", "python":
            shutil.copytree(ROOT / name, name)
        shutil.copy(ROOT / "CMakeLists.txt", ".")
        modtool = sys.executable, shutil.which("gr_modtool")
        self.assertIn("Module name: mrimci", self.command(*modtool, "info").stdout)
        flags = "-t sync -l cpp --copyright Nobody --argument-list= --add-python-qa -y"
        self.command(*modtool, "add", *flags.split(), "mine", input="n\n")
        for path, line in [
            ("lib/CMakeLists.txt", "mine_impl.cc"),
            ("python/mrimci/bindings/CMakeLists.txt", "mine_python.cc"),
            ("python/mrimci/bindings/python_bindings.cc", "bind_mine(m);"),
            ("grc/mrimci_mine.block.yml", "mrimci.mine("),
        ]:
            self.assertIn(line, Path(path).read_text())


if __name__ == "__main__":
    main()
