// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/space_time/coupled_modem.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

constexpr float impossible = std::numeric_limits<float>::infinity();

//! -ln(exp(-a) + exp(-b)): Jacobi's logarithm, for costs.
float either(float a, float b)
{
    // Beyond this, the correction is below single precision.
    constexpr float far = 15;
    const float distance = std::abs(a - b);
    return std::min(a, b) - (distance < far ? std::log1p(std::exp(-distance)) : 0);
}

class coupled_modem : public modem
{
public:
    coupled_modem(const std::string& name, const scheme_definition& definition,
                  const space_time_code& code)
        : modem(name, definition), d_routes(code.routes), d_ports(code.paths())
    {
        // On the link, each port has unit mean power.
        for (const cdouble& point : code.points)
            d_points.emplace_back(point * std::sqrt(code.paths()));
    }

    void detect(const observations& in, detector_kind kind, float noise_var,
                uint8_t* planes) const override
    {
        if (!in.couplings) {
            modem::detect(in, kind, noise_var, planes);
            return;
        }
        thread_local std::vector<float> buffer;
        float* costs = room_for(buffer, size_t{1} << bits());
        const size_t per_route = d_points.size() * d_points.size();
        for (size_t block = 0; block < in.count; ++block) {
            for (size_t route = 0; route < d_routes.size(); ++route)
                route_costs(in, block, route, 1, costs + route * per_route);
            const size_t best =
                std::min_element(costs, costs + (size_t{1} << bits())) - costs;
            for (size_t bit = 0; bit < bits(); ++bit)
                planes[bit * in.count + block] = best >> (bits() - 1 - bit) & 1;
        }
    }

    void demap(const observations& in, const soft_request& request,
               float* llrs) const override
    {
        if (!in.couplings) {
            modem::demap(in, request, llrs);
            return;
        }
        thread_local std::vector<float> buffer;
        float* costs = room_for(buffer, size_t{1} << bits());
        const size_t per_route = d_points.size() * d_points.size();
        const size_t first_bit = request.known_index ? index_bits() : 0;
        for (size_t block = 0; block < in.count; ++block) {
            size_t first_route = 0;
            for (size_t bit = 0; bit < first_bit; ++bit)
                first_route =
                    2 * first_route + (request.known_index[bit * in.count + block] & 1);
            for (size_t i = 0; i < (request.known_index ? 1 : d_routes.size()); ++i)
                route_costs(in, block, first_route + i, 1 / request.noise_var,
                            costs + i * per_route);

            // The leading bit splits the list in halves, whose sum serves the next bit.
            for (size_t bit = first_bit;
                 bit < (request.index_only ? index_bits() : bits()); ++bit)
                llrs[bit * in.count + block] =
                    fold(costs, size_t{1} << (bits() - 1 - bit),
                         request.form == llr_form::maxlog);
        }
    }

private:
    //! Returns the LLR of the first half against the second, and merges the two.
    static float fold(float* costs, size_t half, bool maxlog)
    {
        const auto merge = [maxlog](float a, float b) {
            return maxlog ? std::min(a, b) : either(a, b);
        };
        float zero = impossible;
        float one = impossible;
        for (size_t i = 0; i < half; ++i) {
            zero = merge(zero, costs[i]);
            one = merge(one, costs[half + i]);
            costs[i] = merge(costs[i], costs[half + i]);
        }
        return one - zero;
    }

    //! Im Σ conj(h_p) h_q
    float coupling(const observations& in, size_t block, size_t slot, size_t p,
                   size_t q) const
    {
        if (p == q)
            return 0;
        const size_t low = std::min(p, q);
        const size_t pair = low * (2 * d_ports - low - 1) / 2 + std::max(p, q) - low - 1;
        const size_t pairs = d_ports * (d_ports - 1) / 2;
        const float value = in.couplings[(slot * pairs + pair) * in.count + block];
        return p < q ? value : -value;
    }

    //! |y - H x|² - |y|², times `scale`, for each pair of symbols on one route.
    void route_costs(const observations& in, size_t block, size_t route, float scale,
                     float* costs) const
    {
        struct slot_terms {
            float real_gain, real_match, imaginary_gain, imaginary_match, cross;

            float cost(float a, float b) const
            {
                return a * (a * real_gain - 2 * real_match - 2 * b * cross) +
                       b * (b * imaginary_gain - 2 * imaginary_match);
            }
        };
        std::array<slot_terms, 2> slots{};
        for (size_t slot = 0; slot < slots.size(); ++slot) {
            const auto [p, q] = d_routes[route][slot];
            const size_t real = (slot * d_ports + p) * in.count + block;
            const size_t imaginary = (slot * d_ports + q) * in.count + block;
            slots[slot] = {std::norm(in.h[real]),
                           (std::conj(in.h[real]) * in.y[real]).real(),
                           std::norm(in.h[imaginary]),
                           (std::conj(in.h[imaginary]) * in.y[imaginary]).imag(),
                           coupling(in, block, slot, p, q)};
        }
        for (const cfloat& first : d_points)
            for (const cfloat& second : d_points)
                *costs++ = scale * (slots[0].cost(first.real(), second.imag()) +
                                    slots[1].cost(second.real(), first.imag()));
    }

    std::vector<space_time_code::route> d_routes;
    size_t d_ports;
    std::vector<cfloat> d_points;
};

} // namespace

modem_ptr make_coupled_modem(const std::string& name, const scheme_definition& definition,
                             const space_time_code& code)
{
    return std::make_shared<const coupled_modem>(name, definition, code);
}

} // namespace gr::mrimci
