// Reads MATLAB's .mat formats through matio.

#include "modulation/codebooks/codeword_table.h"
#include "support/errors.h"

#include <matio.h>

#include <memory>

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

//! The variable called "codebook", or else the only matrix.
variable choose_variable(mat_t* file)
{
    std::vector<variable> matrices;
    std::vector<std::string> names;
    while (variable next{Mat_VarReadNextInfo(file), Mat_VarFree}) {
        if (!next->name || next->rank != 2 || !reader_for(next->class_type) ||
            next->dims[0] * next->dims[1] < 2)
            continue;
        if (lower_case(next->name) == "codebook")
            return next;
        names.push_back(shown(next->name));
        matrices.push_back(std::move(next));
    }
    if (matrices.size() != 1)
        reject("the file holds ", matrices.size(), " numeric matrices (", joined(names),
               "); allowed: exactly one, or one named 'codebook'");
    return std::move(matrices[0]);
}

} // namespace

codeword_table read_mat_table(const std::string& path)
{
    const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(
        Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
    if (!file)
        reject("this is no MATLAB file, or it is damaged; in Octave use save -v7");
    const variable matrix = choose_variable(file.get());
    const size_t rows = matrix->dims[0];
    const size_t columns = matrix->dims[1];
    check_table_shape(rows, columns);
    if (Mat_VarReadDataAll(file.get(), matrix.get()) != 0 || !matrix->data)
        reject("the MATLAB file is cut short or damaged");

    const item_reader read = reader_for(matrix->class_type);
    const auto* parts = static_cast<const mat_complex_split_t*>(matrix->data);
    codeword_table table(rows, std::vector<cdouble>(columns));
    for (size_t i = 0; i < rows * columns; ++i)
        table[i % rows][i / rows] = matrix->isComplex
                                        ? cdouble(read(parts->Re, i), read(parts->Im, i))
                                        : cdouble(read(matrix->data, i));
    return table;
}

} // namespace gr::mrimci
