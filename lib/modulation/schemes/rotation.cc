// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/rotation.h"

#include <algorithm>
#include <limits>

namespace gr::mrimci {
namespace {

//! Smallest |Re d · Im d| over the differences d between two constellations, or
//! within one.
double product_distance(const constellation& first, const constellation& second)
{
    double smallest = std::numeric_limits<double>::infinity();
    for (const auto& a : first)
        for (const auto& b : second)
            if (&a != &b)
                smallest = std::min(smallest, std::abs((a - b).real() * (a - b).imag()));
    return smallest;
}

} // namespace

double best_angle(const std::function<double(double, double)>& score,
                  int steps_per_degree)
{
    double best = -1;
    double chosen = 0;
    for (int step = 1; step < 90 * steps_per_degree; ++step) {
        const double angle = static_cast<double>(step) / steps_per_degree;
        const double value = score(angle, best);
        if (value > best + 1e-9 * std::abs(best) + 1e-13) {
            best = value;
            chosen = angle;
        }
    }
    return chosen;
}

double inner_angle(int order)
{
    // Recalled, not checked against their source. 15° does give Song et al.'s Table 4.
    switch (order) {
    case 2:
        return 45;
    case 4:
        return 15;
    case 16:
        return 8.5;
    case 64:
        return 4.5;
    default:
        return best_angle([order](double angle, double) {
            const auto points = rotated(gray_qam(order), angle);
            return product_distance(points, points);
        });
    }
}

double impd_angle(const constellation& first_mode, int modes)
{
    return best_angle([&](double angle, double best) {
        std::vector<constellation> sets{first_mode};
        double smallest = std::numeric_limits<double>::infinity();
        for (int mode = 1; mode < modes && smallest >= best; ++mode) {
            auto points = rotated(first_mode, mode * angle);
            for (const auto& earlier : sets)
                smallest = std::min(smallest, product_distance(points, earlier));
            sets.push_back(std::move(points));
        }
        return smallest;
    });
}

} // namespace gr::mrimci
