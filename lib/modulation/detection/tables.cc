// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/detection/tables.h"

#include <algorithm>
#include <map>

namespace gr::mrimci {
namespace {

double mean_energy(const component& part)
{
    std::vector<std::vector<double>> per_dimension;
    for (const auto& points : part.alphabets) {
        auto& energy = per_dimension.emplace_back(points[0].size());
        for (const auto& point : points)
            for (size_t d = 0; d < point.size(); ++d)
                energy[d] += point[d] * point[d] / static_cast<double>(points.size());
    }
    double total = 0;
    for (const auto& row : part.table)
        for (const auto& entry : row)
            for (int mode = 0; mode < part.modes; ++mode)
                for (size_t d = 0; d < entry.coordinates.size(); ++d)
                    total += per_dimension[entry.first_alphabet + mode][d] *
                             static_cast<double>(entry.coordinates[d].size());
    return total / static_cast<double>(part.table.size() * part.modes);
}

int32_t row_of_sum(scheme_tables& all, std::vector<int32_t> rows)
{
    if (rows.size() == 1)
        return rows[0];
    // The dimensions of one site share their gain, so looking back a little is enough.
    const size_t count = all.summed_rows.size();
    for (size_t i = count - std::min<size_t>(count, 3); i < count; ++i)
        if (all.summed_rows[i] == rows)
            return 3 * all.subcarriers + static_cast<int32_t>(i);
    all.summed_rows.push_back(std::move(rows));
    return all.statistic_row_count() - 1;
}

void add_site(const site& entry, component_tables& tables, scheme_tables& all)
{
    tables.first_alphabet.push_back(entry.first_alphabet);
    tables.terms_of_alphabet.resize(tables.alphabets);
    for (int mode = 0; mode < tables.modes(); ++mode)
        tables.terms_of_alphabet[entry.first_alphabet + mode].push_back(
            tables.sites * tables.modes() + mode);
    for (const auto& repeats : entry.coordinates) {
        std::vector<int32_t> gains;
        for (const int coordinate : repeats) {
            gains.push_back(2 * all.subcarriers + coordinate / 2);
            tables.targets.push_back(coordinate);
        }
        tables.statistic_rows.push_back(row_of_sum(all, gains));
        tables.statistic_rows.push_back(row_of_sum(all, repeats));
    }
    ++tables.sites;
}

void add_patterns(const component& part, component_tables& tables, scheme_tables& all)
{
    std::map<site, int32_t> sites;
    std::map<std::pair<int32_t, int32_t>, int32_t> uses;
    const size_t padded = round_up(part.table.size(), widest_batch);
    tables.site_by_slot.resize(tables.all_slots() * padded);
    for (size_t index = 0; index < part.table.size(); ++index) {
        for (int32_t slot = 0; slot < tables.all_slots(); ++slot) {
            const site& entry = part.table[index][slot];
            const auto [known, is_new] = sites.try_emplace(entry, tables.sites);
            if (is_new)
                add_site(entry, tables, all);
            const int32_t number = known->second;
            tables.site_of.push_back(number);
            tables.site_by_slot[slot * padded + index] = number;

            const auto [use, is_new_use] = uses.try_emplace({slot, number}, uses.size());
            if (is_new_use)
                tables.uses.insert(tables.uses.end(), {slot, number});
            tables.use_of.push_back(use->second);
        }
    }
    tables.terms_of_slot.resize(tables.all_slots());
    tables.sites_of_slot.resize(tables.all_slots());
    for (const auto& [use, number] : uses) {
        tables.sites_of_slot[use.first].push_back(use.second);
        for (int mode = 0; mode < tables.modes(); ++mode)
            tables.terms_of_slot[use.first].push_back(use.second * tables.modes() + mode);
    }
    tables.first_alphabet.resize(round_up(tables.sites, widest_batch));
}

void pack_sites(component_tables& tables)
{
    if (static_cast<size_t>(tables.patterns()) <= widest_batch || tables.sites > 128)
        return;
    const size_t slots = tables.all_slots();
    const size_t words = ceil_div(slots, 4);
    tables.packed_sites.resize(tables.patterns() * words);
    for (size_t i = 0; i < tables.site_of.size(); ++i)
        tables.packed_sites[i / slots * words + i % slots / 4] |= tables.site_of[i]
                                                                  << i % slots % 4 * 8;
}

void add_term_bytes(component_tables& tables)
{
    constexpr int most_bits = 7;
    if (tables.patterns() > 16 || tables.sites * tables.modes() > max_byte_terms ||
        tables.pattern_bits + tables.groups * tables.mode_bits > most_bits ||
        tables.label_bits > most_bits)
        return;
    const size_t slots = tables.all_slots();
    tables.term_bytes.resize(slots);
    for (size_t i = 0; i < tables.site_of.size(); ++i)
        tables.term_bytes[i % slots][i / slots] = tables.site_of[i] * tables.modes();
}

void share_halves(component_tables& tables)
{
    constexpr int min_patterns = 256;
    if (tables.patterns() < min_patterns || tables.slots < 4)
        return;
    // The second half is the longer. The first is padded with -1.
    const size_t slots = tables.slots;
    std::map<std::vector<int32_t>, int32_t> numbers;
    for (size_t first = 0; first < tables.site_of.size(); first += slots) {
        const int32_t* sites = &tables.site_of[first];
        for (std::vector<int32_t> half :
             {std::vector(sites, sites + slots / 2),
              std::vector(sites + slots / 2, sites + slots)}) {
            half.resize(slots - slots / 2, -1);
            const auto [known, is_new] = numbers.try_emplace(half, numbers.size());
            if (is_new)
                tables.halves.insert(tables.halves.end(), half.begin(), half.end());
            tables.half_of.push_back(known->second);
        }
    }
}

void add_weights(const std::vector<double>& point, double scale,
                 std::vector<float>& weights)
{
    for (const double coordinate : point) {
        const double x = coordinate * scale;
        weights.insert(weights.end(),
                       {static_cast<float>(x * x), static_cast<float>(-2 * x)});
    }
}

void order_weights_by_alphabet(component_tables& tables)
{
    const size_t each = tables.weights.size() / tables.alphabets;
    const size_t padded = round_up(tables.alphabets, widest_batch);
    // Without symbol bits, as in a large codebook, nothing reads them.
    tables.weights_by_alphabet.resize(tables.label_bits ? each * padded : 0);
    for (size_t i = 0; tables.label_bits && i < tables.weights.size(); ++i)
        tables.weights_by_alphabet[i % each * padded + i / each] = tables.weights[i];
}

void pair_opposite_points(const component& part, double scale, component_tables& tables)
{
    const auto rounded = [scale](const std::vector<double>& point, double sign) {
        std::vector<long> key;
        key.reserve(point.size());
        for (const double x : point)
            key.push_back(std::lround(sign * x * scale * 1e8));
        return key;
    };
    std::vector<float> weights;
    std::vector<int32_t> labels;
    for (const auto& points : part.alphabets) {
        std::map<std::vector<long>, int32_t> label_of;
        for (int32_t label = 0; label < tables.labels(); ++label)
            label_of[rounded(points[label], 1)] = label;
        if (label_of.size() != points.size())
            return;
        for (int32_t label = 0; label < tables.labels(); ++label) {
            const auto opposite = label_of.find(rounded(points[label], -1));
            if (opposite == label_of.end() || opposite->second == label)
                return;
            if (opposite->second > label) {
                add_weights(points[label], scale, weights);
                labels.insert(labels.end(), {label, opposite->second});
            }
        }
    }
    tables.paired_weights = std::move(weights);
    tables.paired_labels = std::move(labels);
}

void add_site_choices(component_tables& tables)
{
    const std::array<int32_t, 4> opposites{0, 3, 1, 2};
    const std::vector<int32_t>& labels = tables.paired_labels;
    if (tables.dimensions != 2 || tables.labels() != 4 || labels.empty() ||
        tables.alphabets != tables.modes() || tables.patterns() > 32)
        return;
    for (size_t i = 0; i < labels.size(); ++i)
        if (labels[i] != opposites[i % 4])
            return;
    for (int slot = 0; slot < tables.all_slots(); ++slot) {
        for (const int32_t site : tables.sites_of_slot[slot]) {
            uint32_t patterns = 0;
            for (int pattern = 0; pattern < tables.patterns(); ++pattern)
                if (tables.site_of[pattern * tables.all_slots() + slot] == site)
                    patterns |= 1U << (31 - pattern);
            const bool first = site == tables.sites_of_slot[slot].front();
            site_choice& choice = tables.site_choices.emplace_back();
            choice.patterns = first ? 0 : static_cast<int32_t>(patterns);
            std::copy_n(tables.statistic_rows.begin() + ptrdiff_t{4} * site, 4,
                        choice.rows.begin());
        }
    }
    tables.site_choices.emplace_back();
}

component_tables flatten(const component& part, double scale, scheme_tables& all)
{
    const site& first_site = part.table[0][0];
    component_tables tables;
    tables.pattern_bits = floor_log2(part.table.size());
    tables.mode_bits = floor_log2(part.modes);
    tables.label_bits = floor_log2(part.alphabets[0].size());
    tables.alphabets = static_cast<int>(part.alphabets.size());
    tables.groups = part.groups;
    tables.slots = static_cast<int>(part.table[0].size()) / part.groups;
    tables.dimensions = static_cast<int>(first_site.coordinates.size());
    add_patterns(part, tables, all);
    pack_sites(tables);
    add_term_bytes(tables);
    share_halves(tables);
    if (tables.slots > 1)
        tables.graph = build_pattern_graph(tables);
    if (!tables.searches_graph(0))
        tables.graph = {};
    tables.products = plan_pattern_products(tables.graph);
    tables.writes = static_cast<int>(tables.targets.size()) / tables.sites;

    for (const auto& points : part.alphabets) {
        for (const auto& point : points) {
            add_weights(point, scale, tables.weights);
            for (size_t d = 0; d < point.size(); ++d)
                tables.values.insert(tables.values.end(),
                                     first_site.coordinates[d].size(),
                                     static_cast<float>(point[d] * scale));
        }
    }
    order_weights_by_alphabet(tables);
    pair_opposite_points(part, scale, tables);
    add_site_choices(tables);
    return tables;
}

} // namespace

scheme_tables build_tables(const scheme_definition& definition)
{
    double energy = 0;
    for (const auto& part : definition.components)
        energy += mean_energy(part);
    const double scale = std::sqrt(definition.subcarriers / energy);

    scheme_tables all;
    all.subcarriers = definition.subcarriers;
    for (const auto& part : definition.components) {
        auto tables = flatten(part, scale, all);
        tables.first_pattern_bit = all.pattern_bits;
        tables.first_mode_bit = all.mode_bits;
        tables.first_label_bit = all.symbol_bits;
        all.pattern_bits += tables.pattern_bits;
        all.mode_bits += tables.groups * tables.mode_bits;
        all.symbol_bits += tables.all_slots() * tables.label_bits;
        all.components.push_back(std::move(tables));
    }
    for (auto& tables : all.components) {
        tables.first_mode_bit += all.pattern_bits;
        tables.first_label_bit += all.index_bits();
    }
    return all;
}

} // namespace gr::mrimci
