// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/schemes/constellation.h"

namespace gr::mrimci {
namespace {

int gray_code(int position) { return position ^ (position >> 1); }

} // namespace

std::vector<double> gray_pam(int order)
{
    std::vector<double> levels(order);
    for (int position = 0; position < order; ++position)
        levels[gray_code(position)] = order - 1 - 2 * position;
    return levels;
}

constellation gray_qam(int order)
{
    const int height = 1 << (floor_log2(order) / 2);
    constellation points;
    for (const double re : gray_pam(order / height))
        for (const double im : gray_pam(height))
            points.emplace_back(re, im);
    return points;
}

constellation psk(int order, bool gray)
{
    constellation points(order);
    for (int position = 0; position < order; ++position)
        points[gray ? gray_code(position) : position] =
            std::polar(1.0, 2 * pi * position / order);
    return points;
}

constellation rotated(constellation points, double degrees)
{
    for (auto& point : points)
        point *= rotation_by_degrees(degrees);
    return points;
}

alphabet as_alphabet(const constellation& points)
{
    alphabet result;
    for (const auto& point : points)
        result.push_back({point.real(), point.imag()});
    return result;
}

alphabet pam_alphabet(int order, double offset)
{
    alphabet result;
    for (const double level : gray_pam(order))
        result.push_back({level + offset});
    return result;
}

} // namespace gr::mrimci
