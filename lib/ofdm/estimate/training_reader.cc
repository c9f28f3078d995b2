// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/estimate/training_reader.h"

#include "ofdm/carrier_math.h"
#include "ofdm/kernels.h"

#include <algorithm>

namespace gr::mrimci {

training_reader::training_reader(const numerology& grid, const port_plan& plan)
    : d_grid(grid), d_plan(plan), d_fft(grid.fft, fft::forward), d_profile(grid),
      d_image(grid), d_symbol(grid.band_size), d_work(grid.band_size),
      d_mean_loss(grid.band_size)
{
}

void training_reader::start(const frame_samples& frame, const frame_shape& shape,
                            const std::vector<band>& known)
{
    d_frame = frame;
    d_shape = shape;
    d_known = &known;
    d_header_symbols = shape.known_symbols;
    d_image.set(frame.sender_image);
    d_training = d_image.reference(d_grid.training);
    d_shift = 0;
    d_widest_shift = static_cast<ptrdiff_t>(frame_samples::trail(d_grid, shape));
}

void training_reader::read_symbol(size_t position, cfloat* out)
{
    const auto start = static_cast<ptrdiff_t>(position * d_grid.symbol() + d_grid.prefix +
                                              frame_samples::lead(d_grid));
    d_fft.execute(d_frame.samples + std::max<ptrdiff_t>(0, start + d_shift));
    d_fft.store_band(d_grid, out);
}

//! The header symbol nearest to the middle of those in use.
size_t training_reader::header_reference() const
{
    return std::max<size_t>(2, d_shape.known_symbols - ceil_div(d_header_symbols, 2));
}

double training_reader::training_time(size_t segment) const
{
    if (segment == 0 && d_shape.ports == 1)
        return static_cast<double>(header_reference());
    return static_cast<double>(d_shape.training_position(segment)) +
           static_cast<double>(d_shape.training_symbols() - 1) / 2;
}

//! Phase noise gives each symbol its own phase, so each is first aligned with the rest.
void training_reader::read_header(channel_snapshot& snapshot)
{
    const size_t count = d_known->size();
    snapshot.weight = static_cast<float>(d_header_symbols);
    band& sum = snapshot.response;
    for (size_t step = 0; step < d_header_symbols; ++step) {
        const size_t position = (header_reference() + step) % count;
        const band& sent = d_image.reference((*d_known)[position]);
        read_symbol(position, d_symbol.data());
        cfloat alignment = 1;
        if (step > 0) {
            multiply(sum, sent, d_work);
            const cdouble match = correlate(d_work, d_symbol);
            alignment = cfloat(match / (std::sqrt(std::norm(match)) + 1e-70));
        }
        add_correlation(d_symbol.data(), sent.data(), alignment / snapshot.weight,
                        sum.size(), sum.data());
    }
}

void training_reader::read_training(size_t segment, channel_snapshot& snapshot)
{
    snapshot.weight = static_cast<float>(d_plan.ports);
    for (size_t port = 0; port < d_plan.ports; ++port) {
        if (port % 2 == 0)
            read_symbol(d_shape.training_position(segment) + port / 2, d_symbol.data());
        const band& sent = d_plan.ports > 1 ? d_plan.training[port] : d_training;
        add_correlation(d_symbol.data(), sent.data(), 1 / snapshot.weight,
                        d_grid.band_size, &snapshot.response[port * d_grid.band_size]);
    }
}

//! Returns false if too little is left of the snapshot.
bool training_reader::erase_lost(size_t segment, channel_snapshot& snapshot)
{
    // With more, the error of a carrier is larger than that of filling it in.
    constexpr float max_loss = 0.1F;
    const bool header = segment == 0 && d_shape.ports == 1;
    const size_t first = header ? d_shape.known_symbols - d_header_symbols
                                : d_shape.training_position(segment);
    const size_t count = header ? d_header_symbols : d_shape.training_symbols();
    const size_t size = d_grid.band_size;
    std::fill(d_mean_loss.begin(), d_mean_loss.end(), 0);
    for (size_t position = first; position < first + count; ++position)
        for (size_t slot = 0; slot < size; ++slot)
            d_mean_loss[slot] +=
                d_frame.loss[position * size + slot] / static_cast<float>(count);

    const auto is_lost = [&](size_t slot) { return d_mean_loss[slot] > max_loss; };
    const auto lost =
        std::count_if(d_grid.data_slots.begin(), d_grid.data_slots.end(), is_lost);
    if (2 * static_cast<size_t>(lost) > d_grid.data_slots.size())
        return false;
    for (size_t slot = 0; slot < d_grid.span; ++slot) {
        if (is_lost(slot)) {
            room_for(d_lost, size)[slot] = 1;
            for (size_t port = 0; port < d_plan.ports; ++port)
                snapshot.response[port * size + slot] = 0;
        }
    }
    return true;
}

size_t training_reader::read_all(size_t first, size_t count, channel_snapshot* snapshots)
{
    d_lost.clear();
    size_t taken = 0;
    for (size_t segment = first; segment < first + count; ++segment) {
        channel_snapshot& snapshot = snapshots[taken];
        std::fill(snapshot.response.begin(), snapshot.response.end(), 0);
        snapshot.time = training_time(segment);
        if (segment == 0 && d_shape.ports == 1)
            read_header(snapshot);
        else
            read_training(segment, snapshot);
        if (!d_frame.loss || erase_lost(segment, snapshot))
            ++taken;
    }
    // If all were lost, the last has to do.
    return std::max<size_t>(taken, 1);
}

size_t training_reader::take_snapshots(size_t first, size_t count,
                                       channel_snapshot* snapshots)
{
    // More would cost time, and place the window no better.
    constexpr size_t max_in_profile = 4;
    const size_t taken = read_all(first, count, snapshots);
    d_profile.clear();
    for (size_t i = 0; i < taken; i += ceil_div(taken, max_in_profile))
        for (size_t port = 0; port < d_plan.ports; ++port)
            d_profile.add(&snapshots[i].response[port * d_grid.band_size],
                          snapshots[i].weight);

    const float notched =
        static_cast<float>(std::count(d_lost.begin(), d_lost.end(), 1)) /
        static_cast<float>(d_grid.span);
    // Training on every other carrier repeats its profile after half the FFT.
    const window_placement window =
        d_profile.place_window(d_grid.fft / (d_plan.ports > 1 ? 4 : 2), notched);
    d_profile_centre = d_centre = window.centre;
    const auto tolerated =
        static_cast<ptrdiff_t>(window.has_margin ? d_grid.prefix / 16 : 0);
    if (std::abs(window.shift) <= tolerated)
        return taken;
    const ptrdiff_t before = d_shift;
    d_shift = std::clamp(d_shift + window.shift, -d_widest_shift, d_widest_shift);
    d_centre -= static_cast<double>(d_shift - before);
    return read_all(first, count, snapshots);
}

} // namespace gr::mrimci
