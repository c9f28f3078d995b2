// SPDX-License-Identifier: GPL-3.0-or-later
// The stages with framed=false, as Song et al. draw them in their Figs. 1 and 2.
#pragma once

#include <gnuradio/mrimci/ci_interleaver.h>
#include <gnuradio/mrimci/detector.h>
#include <gnuradio/mrimci/im_mapper.h>
#include <gnuradio/mrimci/subcarrier_allocator.h>
#include <gnuradio/mrimci/subcarrier_deallocator.h>

namespace gr::mrimci {

im_mapper::sptr make_bare_mapper(const link_settings& settings);
ci_interleaver::sptr make_bare_interleaver(const link_settings& settings);
subcarrier_allocator::sptr make_bare_allocator(const link_settings& settings);
subcarrier_deallocator::sptr make_bare_deallocator(const link_settings& settings);
detector::sptr make_bare_detector(const link_settings& settings,
                                  const std::string& method, bool llrs, double noise_var);

} // namespace gr::mrimci
