// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulation/codebooks/mat_file.h"

#include "support/errors.h"

#include <matio.h>

#include <array>
#include <climits>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>

namespace gr::mrimci {
namespace {

using variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

template <class T>
double item(const void* data, size_t index)
{
    return static_cast<double>(static_cast<const T*>(data)[index]);
}

using item_reader = double (*)(const void*, size_t);

item_reader reader_for(matio_classes type)
{
    switch (type) {
    case MAT_C_DOUBLE:
        return item<double>;
    case MAT_C_SINGLE:
        return item<float>;
    case MAT_C_INT8:
        return item<int8_t>;
    case MAT_C_UINT8:
        return item<uint8_t>;
    case MAT_C_INT16:
        return item<int16_t>;
    case MAT_C_UINT16:
        return item<uint16_t>;
    case MAT_C_UINT32:
        return item<uint32_t>;
    case MAT_C_UINT64:
        return item<uint64_t>;
    case MAT_C_INT32:
        return item<int32_t>;
    case MAT_C_INT64:
        return item<int64_t>;
    default:
        return nullptr;
    }
}

//! matio reads past the end of a version 5 file without a word, and gives zeros.
void check_not_cut_short(const std::string& path)
{
    constexpr size_t header_bytes = 128;
    std::ifstream file(path, std::ios::binary);
    std::array<char, header_bytes> header{};
    file.read(header.data(), header.size());
    const bool big_endian = header[header_bytes - 2] == 'M';
    const uintmax_t size = std::filesystem::file_size(path);
    uintmax_t position = header_bytes;
    for (std::array<char, 8> tag{}; file.read(tag.data(), tag.size());) {
        uint32_t length = 0;
        for (size_t i = 0; i < 4; ++i)
            length = length << 8 | static_cast<uint8_t>(tag[big_endian ? 4 + i : 7 - i]);
        position += tag.size() + length;
        if (position > size)
            reject("the MATLAB file is cut short or damaged");
        file.seekg(static_cast<std::streamoff>(position));
    }
}

//! Whether matio or HDF5 has reported an error since silence_libraries().
bool& libraries_complained()
{
    thread_local bool complained = false;
    return complained;
}

//! matio and HDF5 would print their call stacks. HDF5 keeps this setting per thread.
void silence_libraries()
{
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    libraries_complained() = false;
    // Newer versions make the text const.
    Mat_LogInitFunc("mrimci", [](int, auto*) { libraries_complained() = true; });
}

} // namespace

struct mat_file::handles {
    std::unique_ptr<mat_t, decltype(&Mat_Close)> file{nullptr, Mat_Close};
    std::map<std::string, variable> variables;
};

mat_file::mat_file(const std::string& path) : d_handles(std::make_unique<handles>())
{
    auto& [file, variables] = *d_handles;
    silence_libraries();
    file.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
    if (!file)
        reject("this is no MATLAB file, or it is damaged; in Octave use save -v7");
    if (Mat_GetVersion(file.get()) == MAT_FT_MAT5)
        check_not_cut_short(path);
    while (variable next{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
        if (!next->name || next->rank < 2 || !reader_for(next->class_type))
            continue;
        const array found{
            next->name, {next->dims, next->dims + next->rank}, next->isComplex != 0};
        if (!variables.try_emplace(found.name, std::move(next)).second)
            continue;
        d_arrays.push_back(found);
        if (found.shape.size() == 2)
            d_matrices.push_back(
                {found.name, found.shape[0], found.shape[1], found.is_complex});
    }
    if (d_arrays.empty() && libraries_complained())
        reject("this MATLAB file is damaged, or cut short");
}

mat_file::~mat_file() = default;

std::vector<cdouble> mat_file::read(const std::string& name, size_t first, size_t count)
{
    silence_libraries();
    matvar_t* source = d_handles->variables.at(name).get();
    in_range("the number of values", first + count, 0, INT_MAX);
    // No class of number is wider than a double.
    std::vector<double> real(count);
    std::vector<double> imaginary(count);
    mat_complex_split_t parts{real.data(), imaginary.data()};
    void* target = source->isComplex ? static_cast<void*>(&parts) : real.data();
    if (Mat_VarReadDataLinear(d_handles->file.get(), source, target,
                              static_cast<int>(first), 1, static_cast<int>(count)) != 0)
        reject("the MATLAB file is cut short or damaged");
    const item_reader value = reader_for(source->class_type);
    std::vector<cdouble> values(count);
    for (size_t i = 0; i < count; ++i)
        values[i] = {value(real.data(), i), value(imaginary.data(), i)};
    return values;
}

} // namespace gr::mrimci
