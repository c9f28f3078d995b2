// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/space_time/space_time.h"

#include "modulation/schemes/rotation.h"
#include "support/errors.h"
#include "support/options.h"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

constexpr int max_mirrors = 8;
constexpr int max_bits = 20;

//! Squared distances that one symbol's real and imaginary part add to their slots.
using distances = std::vector<std::pair<double, double>>;

//! Over all pairs of points, without those that another pair beats in both parts.
//! A part that moved to another path does not cancel.
distances smallest_distances(const constellation& points, bool real_moved,
                             bool imaginary_moved, bool differing)
{
    const auto distance = [](double a, double b, bool moved) {
        return moved ? a * a + b * b : (a - b) * (a - b);
    };
    distances all;
    for (size_t a = 0; a < points.size(); ++a)
        for (size_t b = differing ? a + 1 : a; b < points.size(); ++b)
            all.emplace_back(
                distance(points[a].real(), points[b].real(), real_moved),
                distance(points[a].imag(), points[b].imag(), imaginary_moved));
    std::sort(all.begin(), all.end());
    distances front;
    for (const auto& pair : all)
        if (front.empty() || pair.second < front.back().second)
            front.push_back(pair);
    return front;
}

//! Where the slots use different paths, a determinant is the product of their distances.
//! Scheme II without mirrors and CIOD-SM reuse paths, and for them this is an upper
//! bound.
double minimum_determinant(const constellation& points, const space_time_code& code)
{
    double smallest = std::numeric_limits<double>::infinity();
    for (const auto& [real, imaginary] : smallest_distances(points, false, false, true))
        smallest = std::min(smallest, real * imaginary);

    std::array<bool, 4> occurs{};
    for (const auto& way : code.routes)
        occurs[(way[0].real != code.routes[0][0].real ? 2 : 0) +
               (way[0].imaginary != code.routes[0][0].imaginary ? 1 : 0)] = true;
    for (size_t moved = 1; moved < occurs.size(); ++moved) {
        if (!occurs[moved])
            continue;
        const distances front =
            smallest_distances(points, moved / 2 != 0, moved % 2 != 0, false);
        for (const auto& first : front)
            for (const auto& second : front)
                smallest = std::min(smallest, (first.first + second.second) *
                                                  (second.first + first.second));
    }
    return smallest;
}

double best_rotation(const space_time_code& code)
{
    const auto score = [&](double angle) {
        return minimum_determinant(rotated(code.points, angle), code);
    };
    const double coarse = best_angle([&](double angle, double) { return score(angle); });
    const auto fine = boost::math::tools::brent_find_minima(
        [&](double angle) { return -score(angle); }, coarse - 0.1, coarse + 0.1, 26);
    return std::round(fine.first * 1e4) / 1e4;
}

void route_single(options& spec, space_time_code& code, bool mirrors)
{
    code.states = mirrors ? 1 << spec.integer("nrf", 2, 1, max_mirrors) : 1;
    for (int state = 0; state < code.states; ++state)
        code.routes.push_back({{{state, state}, {}}});
}

void route_ciod(options& spec, space_time_code& code, bool mirrors)
{
    code.slots = 2;
    code.antennas =
        mirrors ? spec.one_of("nt", 4, {2, 4, 8, 16, 32}) : spec.one_of("nt", 2, {2});
    code.states = mirrors ? 1 << spec.integer("nrf", 1, 0, max_mirrors) : 1;
    const int half = code.paths() / 2;
    for (int path = 0; path < half; ++path)
        code.routes.push_back({{{path, path}, {half + path, half + path}}});
}

//! CIOD-SM: the second slot leaves from the next antenna.
void route_neighbours(options& spec, space_time_code& code)
{
    code.slots = 2;
    code.antennas = spec.one_of("nt", 4, {2, 4, 8, 16, 32});
    for (int first = 0; first < code.antennas; ++first) {
        const int second = (first + 1) % code.antennas;
        code.routes.push_back({{{first, first}, {second, second}}});
    }
}

void route_quadrature(options& spec, space_time_code& code)
{
    code.slots = 2;
    code.antennas = spec.one_of("nt", 2, {1, 2, 4, 8, 16, 32});
    code.states = 1 << spec.integer("nrf", 2, 0, max_mirrors);
    const int half = code.states / 2;
    for (int state = 0; state < std::max(half, 1); ++state)
        for (int real = state; real < code.paths(); real += code.states)
            for (int imaginary = state; imaginary < code.paths();
                 imaginary += code.states)
                code.routes.push_back(
                    {{{real, imaginary}, {real + half, imaginary + half}}});
}

constellation read_points(options& spec, int order)
{
    const bool gray = spec.word("labels", {"gray", "natural"}) == "gray";
    if (order <= 8)
        return psk(order, gray);
    if (!gray)
        reject("labels=natural is impossible with M=", order,
               "; allowed: with M of 2, 4 or 8");
    constellation points = gray_qam(order);
    double power = 0;
    for (const auto& point : points)
        power += std::norm(point) / order;
    for (auto& point : points)
        point /= std::sqrt(power);
    return points;
}

} // namespace

std::vector<std::string> space_time_scheme_names()
{
    return {"ciod", "ciod-mbm1", "ciod-mbm2", "ciod-sm", "mbm", "simo"};
}

bool is_space_time(const std::string& spec)
{
    const auto names = space_time_scheme_names();
    return std::count(names.begin(), names.end(),
                      lower_case(without_spaces(spec.substr(0, spec.find(':'))))) > 0;
}

space_time_code define_space_time_code(const std::string& spec)
{
    options keys(spec);
    if (!is_space_time(spec))
        reject("scheme ", shown(keys.name()), " is not a space-time scheme; allowed: ",
               joined(space_time_scheme_names()));
    space_time_code code;
    if (keys.name() == "ciod-mbm2")
        route_quadrature(keys, code);
    else if (keys.name() == "ciod-sm")
        route_neighbours(keys, code);
    else if (keys.name() == "ciod" || keys.name() == "ciod-mbm1")
        route_ciod(keys, code, keys.name() != "ciod");
    else
        route_single(keys, code, keys.name() == "mbm");

    const int order = keys.one_of("M", 4, {2, 4, 8, 16, 32, 64});
    code.receive_antennas = keys.integer("nr", 2, 1, 256);
    code.points = read_points(keys, order);
    if (code.bits() > max_bits)
        reject(keys.name(), " would carry ", code.bits(),
               " bits per block; allowed: up to ", max_bits);
    const auto angle = keys.real("theta", -360, 360);
    code.name = keys.finish();
    code.rotation = angle ? *angle : code.slots == 2 ? best_rotation(code) : 0;
    code.points = rotated(code.points, code.rotation);
    return code;
}

} // namespace gr::mrimci
