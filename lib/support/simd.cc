// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mrimci/simd.h>

#include "support/errors.h"
#include "support/text.h"

#include <hwy/targets.h>

#include <cstdint>

namespace gr::mrimci {
namespace {

std::string name_of(int64_t target)
{
    if (target == HWY_SCALAR || target == HWY_EMU128)
        return "scalar";
    return target == HWY_AVX3 ? "avx512" : lower_case(hwy::TargetName(target));
}

const std::vector<int64_t>& runnable_targets()
{
    // Read once, before set_simd_target() hides any.
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : runnable_targets())
        if (names.empty() || names.back() != name_of(target))
            names.push_back(name_of(target));
    return names;
}

std::string simd_target() { return name_of(hwy::SupportedAndGeneratedTargets().front()); }

void set_simd_target(const std::string& name)
{
    const std::string wanted = lower_case(name);
    for (const int64_t target : runnable_targets()) {
        if (wanted == "auto" || wanted == name_of(target)) {
            // Unlike DisableTargets(), this can also go below the compiler's baseline.
            hwy::SetSupportedTargetsForTest(wanted == "auto" ? 0 : target);
            return;
        }
    }
    reject("SIMD target '", name, "' is not available on this CPU; allowed: auto, ",
           joined(simd_targets()));
}

} // namespace gr::mrimci
