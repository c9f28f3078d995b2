// SPDX-License-Identifier: GPL-3.0-or-later
// Decides from the headers which frames get the dearer estimate of IQ imbalance.
#pragma once

#include <algorithm>

namespace gr::mrimci {

//! For one antenna. Scores are those of front_end_estimator, which noise makes about 1.
class image_watch
{
public:
    //! Whether this frame may have an image. Each function gives a score, if it is
    //! needed.
    template <class SenderScore, class ReceiverScore>
    bool suspects(float snr, SenderScore senders, ReceiverScore receivers)
    {
        // Below 9 dB, with the images counted as noise, the noise hides any usable
        // radio's.
        if (!(snr > 8))
            return false;
        if (d_expected_for > rechecked_for) {
            --d_expected_for;
            return true;
        }
        // The receiver stays the same, so its image needs a test only now and then, or
        // when less noise hides it, or when the last test left a doubt.
        float score = senders();
        if (d_expected_for > 0 || --d_frames_to_test <= 0 || snr > 2 * d_tested_snr) {
            const float own = receivers();
            d_frames_to_test = own > doubtful ? 1 : test_interval;
            d_tested_snr = snr;
            score = std::max(score, own);
        }
        d_expected_for = score > certain ? expected_for : std::max(d_expected_for - 1, 0);
        return score > possible || d_expected_for > 0;
    }

private:
    // Noise passes these once in 12, in 150 and in 20,000.
    static constexpr float doubtful = 2.5F, possible = 5, certain = 10;
    // In frames. The two radios' images may cancel in one header, but not in several.
    static constexpr int expected_for = 32, rechecked_for = 6, test_interval = 4;

    int d_expected_for = 0, d_frames_to_test = 0;
    float d_tested_snr = 0;
};

} // namespace gr::mrimci
