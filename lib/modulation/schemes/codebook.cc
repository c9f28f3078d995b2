// SPDX-License-Identifier: GPL-3.0-or-later
// A user's own table of codewords. Row i is sent for the bits of the number i.

#include "modulation/codebooks/codeword_table.h"
#include "modulation/definition.h"
#include "support/errors.h"
#include "support/options.h"

namespace gr::mrimci {
namespace {

table_layout layout_in(options& spec)
{
    table_layout layout;
    layout.variable = spec.verbatim("var");
    layout.codewords = spec.word("codewords", {"auto", "rows", "columns"});
    layout.labels = spec.optional_integer("labels", 0, floor_log2(max_codewords));
    layout.parts = spec.word("parts", {"auto", "real", "pairs", "halves"});
    return layout;
}

} // namespace

scheme_definition define_codebook(options& spec)
{
    const auto path = spec.file();
    const auto stored = spec.compact("id");
    if (path.has_value() == stored.has_value())
        reject("codebook: no single table is named; allowed: codebook:file=PATH");
    const codeword_table table = path ? read_codeword_table(*path, layout_in(spec))
                                      : recall_codeword_table(*stored);
    const int index_bits =
        spec.optional_integer("index_bits", 0, floor_log2(table.size())).value_or(0);

    // Each value of the index bits is a pattern whose one symbol fills the subblock.
    const int carriers = static_cast<int>(table[0].size());
    site everywhere;
    for (int coordinate = 0; coordinate < 2 * carriers; ++coordinate)
        everywhere.coordinates.push_back({coordinate});
    component part;
    for (size_t row = 0; row < table.size(); ++row) {
        if (row % (table.size() >> index_bits) == 0) {
            everywhere.first_alphabet = static_cast<int>(part.alphabets.size());
            part.table.push_back({everywhere});
            part.alphabets.emplace_back();
        }
        auto& point = part.alphabets.back().emplace_back();
        for (const cdouble& value : table[row])
            point.insert(point.end(), {value.real(), value.imag()});
    }

    scheme_definition definition{carriers, {}};
    definition.components.push_back(std::move(part));
    // Kept, so that a recording can hold the table.
    definition.identity =
        text("codebook:id=", remember_codeword_table(table), ",index_bits=", index_bits);
    return definition;
}

} // namespace gr::mrimci
