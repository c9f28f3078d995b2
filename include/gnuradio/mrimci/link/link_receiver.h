// SPDX-License-Identifier: GPL-3.0-or-later
// Samples to frames.
#pragma once

#include <gnuradio/mrimci/api.h>
#include <gnuradio/mrimci/coding/ldpc_code.h>
#include <gnuradio/mrimci/link/frame_report.h>
#include <gnuradio/mrimci/link/link_settings.h>
#include <gnuradio/mrimci/modulation/subblock_detector.h>

#include <functional>
#include <memory>

namespace gr::mrimci {

struct receiver_options {
    std::string detector = "ml";         //!< for uncoded frames
    int iterations = default_iterations; //!< of the LDPC decoder, at most
    double max_offset = 4; //!< the widest carrier offset to search, in subcarriers
    int threads = 1;       //!< above 1, frames are decoded in the background
    int antennas = 1;      //!< 1 to 4, which share an oscillator and a sample clock
    //! Takes the place of `detector` and of the demapper. It needs threads = 1.
    subblock_detector own_detector{};
};

/*!
 * Takes any chunk of samples, and reports the same frames, in order, for any chunking.
 * For one thread at a time; the callback runs on that thread. Bad arguments throw
 * std::invalid_argument.
 */
class MRIMCI_API link_receiver
{
public:
    using callback = std::function<void(const frame_report&)>;

    //! \param settings those to follow. They must share FFT size, prefix and carriers.
    link_receiver(const std::vector<link_settings>& settings, callback on_frame,
                  const receiver_options& options = {});
    ~link_receiver();
    link_receiver(link_receiver&&) noexcept;
    link_receiver& operator=(link_receiver&&) noexcept;

    //! For one antenna.
    void push(const std::complex<float>* samples, size_t count);
    //! `count` samples of each antenna, taken at the same times.
    void push_antennas(const std::complex<float>* const* samples, size_t count);
    //! Reports the frames that background threads still hold.
    void wait();
    //! Ends the stream: reports every frame begun. Another stream may follow.
    void flush();

    //! Changes the schemes and codes to follow.
    void set_settings(const std::vector<link_settings>& settings);
    //! Whether reports carry frame_details.
    void set_details(bool wanted);
    //! The same for the raw bits alone, and for the details that describe the channel.
    void set_details(bool raw_bits, bool channel);
    //! Whether reports carry frame_observations.
    void set_observations(bool wanted);
    //! Tells of samples that a radio dropped, so that the frames in them count as lost.
    void add_missed_samples(uint64_t count);
    link_statistics statistics() const;

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::mrimci
