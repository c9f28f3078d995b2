// SPDX-License-Identifier: GPL-3.0-or-later
// A file to log or record to, whose errors name the path and the cause.
#pragma once

#include <cstdio>
#include <memory>
#include <string>

namespace gr::mrimci {

class output_file
{
public:
    //! Creates the file if need be, and leaves what it holds.
    explicit output_file(std::string path);

    bool empty() const { return d_size == 0; }
    //! These throw std::runtime_error, and write through to the system.
    void append(const std::string& bytes);
    void overwrite_start(const std::string& bytes);
    void clear();

    //! Keeps other writers that lock the file out, and finds the end that they left.
    void lock();
    void unlock();

private:
    void write(long position, const std::string& bytes);
    [[noreturn]] void fail() const;

    std::string d_path;
    std::unique_ptr<FILE, int (*)(FILE*)> d_file;
    long d_size = 0;
};

} // namespace gr::mrimci
