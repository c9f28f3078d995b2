// SPDX-License-Identifier: GPL-3.0-or-later
// Times each kernel on each instruction set, and beside VOLK's nearest, for work on the
// kernels themselves.

#include <gnuradio/mrimci/simd.h>

#include "beside_volk.h"
#include "simulation/workloads.h"
#include "support/text.h"

#include <benchmark/benchmark.h>

namespace {

using namespace gr::mrimci;

void measure(benchmark::State& state, const workload& work, const std::string& target)
{
    set_simd_target(target);
    while (state.KeepRunning())
        work.run();
    state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(work.items));
}

void add(const std::string& name, const workload& work, const std::string& target)
{
    // NOLINTNEXTLINE(clang-analyzer-*): it keeps them
    benchmark::RegisterBenchmark(name.c_str(), measure, work, target);
}

std::vector<std::pair<std::string, workload>> workloads()
{
    std::vector<std::pair<std::string, workload>> all{{"fft/128", fft_workload(128)}};
    for (const char* scheme : {"mrim", "mrim:n=8,k=4,M=16,W=4", "mrim:n=16,k=8", "dm",
                               "remo", "iqim", "mrim:M=16", "mm:M=2", "s-im:k=3",
                               "s-im:M=16,symbols=qam", "s-im", "ofdm", "ofdm:M=64"})
        for (const char* step :
             {"modulate", "ml", "maxlog", "index-llrs", "layer2-llrs", "all-llrs"})
            all.emplace_back(text(scheme, "/", step), scheme_workload(scheme, step));
    for (const auto& [n, k] : {std::pair(25344, 8448), {4608, 2816}, {576, 104}})
        all.emplace_back(text("ldpc/", n, ",", k), ldpc_workload(n, k, 6, 1));
    return all;
}

} // namespace

int main(int argc, char** argv)
{
    benchmark::Initialize(&argc, argv);
    for (const auto& [name, work] : workloads())
        for (const auto& target : simd_targets())
            add(text(name, "/", target), work, target);
    for (const auto& pair : kernels_beside_volk()) {
        const auto items = static_cast<double>(pair.items);
        for (const auto& target : simd_targets())
            add(text("beside/", pair.name, "/", target), {pair.ours, items}, target);
        add(text("beside/", pair.name, "/volk"), {pair.volk, items}, "auto");
    }
    benchmark::RunSpecifiedBenchmarks();
}
