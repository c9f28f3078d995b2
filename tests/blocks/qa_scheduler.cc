// SPDX-License-Identifier: GPL-3.0-or-later
// What lib/blocks/common/scheduler_internals.h assumes of GNU Radio's scheduler.

#include "testing.h"

#include "blocks/common/ports.h"

// The library does not export these, so the test has a copy of its own.
#include "blocks/common/scheduler_internals.cc" // NOLINT(bugprone-suspicious-include)

#include <gnuradio/top_block.h>

#include <future>

namespace gr::mrimci::testing {
namespace {

//! A source or a sink of bytes, whose work is a function of the items on offer.
class scripted_block : public gr::block
{
public:
    using script = std::function<int(scripted_block&, int)>;

    scripted_block(bool is_source, script work)
        : gr::block("scripted", is_source ? no_streams() : streams<char>(),
                    is_source ? streams<char>() : no_streams()),
          d_work(std::move(work))
    {
    }

    using gr::block::add_item_tag;
    using gr::block::get_tags_in_range;

    bool start() override
    {
        set_relative_rate(1, 1);
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int room, gr_vector_int& offered, gr_vector_const_void_star&,
                     gr_vector_void_star&) override
    {
        return d_work(*this, offered.empty() ? room : offered[0]);
    }

private:
    script d_work;
};

auto source_of(scripted_block::script work)
{
    return gnuradio::make_block_sptr<scripted_block>(true, std::move(work));
}

auto sink_of(scripted_block::script work)
{
    return gnuradio::make_block_sptr<scripted_block>(false, std::move(work));
}

int hundred_items(scripted_block& self, int)
{
    return self.nitems_written(0) ? gr::block::WORK_DONE : 100;
}

int take_all(scripted_block& self, int offered)
{
    self.consume_each(offered);
    return 0;
}

void run_pair(const gr::block_sptr& source, const gr::block_sptr& sink)
{
    const auto graph = gr::make_top_block("pair");
    graph->connect(source, 0, sink, 0);
    graph->run();
}

//! So long that only a signal that never comes ends the wait.
constexpr double patience_seconds = 60;

} // namespace

TEST(qa_scheduler, a_claimed_decimation_sizes_the_buffer_before_a_block)
{
    int size = 0;
    const auto source = source_of([&](scripted_block& self, int) {
        size = self.detail()->output(0)->bufsize();
        return gr::block::WORK_DONE;
    });
    const auto sink = sink_of(take_all);
    request_input_buffer(*sink, 1 << 20);
    run_pair(source, sink);
    CPPUNIT_ASSERT(size >= 1 << 20);
}

TEST(qa_scheduler, a_block_sees_the_end_of_its_input_and_its_own)
{
    size_t waiting = 0;
    bool running = false, ends_early = true;
    const auto sink = sink_of([&](scripted_block& self, int offered) {
        if (!input_ends_after(self, offered))
            return 0;
        waiting = items_waiting(self);
        ends_early = input_ends_after(self, offered - 1);
        running = is_running(self);
        return take_all(self, offered);
    });
    CPPUNIT_ASSERT(!is_running(*sink));
    run_pair(source_of(hundred_items), sink);
    CPPUNIT_ASSERT(waiting == 100 && !ends_early && running && !is_running(*sink));
}

TEST(qa_scheduler, a_reader_wakes_a_waiting_source_which_sees_how_far_it_has_come)
{
    std::promise<void> waits;
    uint64_t before = 1, after = 0;
    double waited = 0;
    const auto source = source_of([&](scripted_block& self, int) -> int {
        if (self.nitems_written(0) == 0)
            return 100;
        const output_view output(self);
        before = output.items_taken();
        waits.set_value();
        const auto start = std::chrono::steady_clock::now();
        while ((after = output.items_taken()) == 0)
            wait_for_reader(self, patience_seconds);
        waited = std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
                     .count();
        return gr::block::WORK_DONE;
    });
    const std::shared_future<void> ready = waits.get_future();
    run_pair(source, sink_of([&](scripted_block& self, int offered) {
                 ready.wait();
                 return take_all(self, offered);
             }));
    CPPUNIT_ASSERT(before == 0 && after == 100 && waited < patience_seconds);
}

TEST(qa_scheduler, a_message_wakes_a_waiting_source)
{
    const pmt::pmt_t port = pmt::intern("system");
    bool woken_unasked = true, woken = false;
    std::future<void> poster;
    const auto source = source_of([&](scripted_block& self, int) {
        woken_unasked = wait_for_input(self, 0);
        poster = std::async(std::launch::async, [&] {
            self._post(port, pmt::cons(pmt::intern("done"), pmt::from_long(0)));
        });
        woken = wait_for_input(self, patience_seconds);
        return gr::block::WORK_DONE;
    });
    run_pair(source, sink_of(take_all));
    CPPUNIT_ASSERT(!woken_unasked && woken);
}

TEST(qa_scheduler, a_block_outside_a_flowgraph_passes_tags_and_counts)
{
    const pmt::pmt_t key = pmt::intern("key");
    std::vector<gr::tag_t> tags;

    const auto source = source_of(hundred_items);
    detached_streams output(source, 100);
    source->add_item_tag(0, source->nitems_written(0), key, pmt::PMT_T);
    output.take_tags(tags);
    CPPUNIT_ASSERT(tags.size() == 1 && tags[0].key == key);
    const gr::tag_t sent = tags[0];
    output.take_tags(tags);
    CPPUNIT_ASSERT(tags.empty());

    const auto sink = sink_of(take_all);
    detached_streams input(sink, 100);
    input.add_tag(sent);
    sink->get_tags_in_range(tags, 0, 0, 10);
    sink->consume_each(10);
    CPPUNIT_ASSERT(tags.size() == 1 && input.items_consumed() == 10);
}

} // namespace gr::mrimci::testing
