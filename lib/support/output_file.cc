// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/output_file.h"

#include "support/errors.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <system_error>

namespace gr::mrimci {

output_file::output_file(std::string path)
    : d_path(std::move(path)), d_file(nullptr, std::fclose)
{
    const int descriptor = open(d_path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
        reject("cannot write ", d_path, ": ", std::generic_category().message(errno));
    d_file.reset(fdopen(descriptor, "w"));
    d_size = std::max(0L, lseek(descriptor, 0, SEEK_END));
}

void output_file::fail() const
{
    throw std::system_error(errno, std::generic_category(), "cannot write " + d_path);
}

void output_file::write(long position, const std::string& bytes)
{
    // A pipe cannot seek, and need not.
    if (std::fseek(d_file.get(), position, SEEK_SET) != 0 && errno != ESPIPE)
        fail();
    if (std::fwrite(bytes.data(), 1, bytes.size(), d_file.get()) != bytes.size() ||
        std::fflush(d_file.get()) != 0)
        fail();
    d_size = std::max(d_size, position + static_cast<long>(bytes.size()));
}

void output_file::append(const std::string& bytes) { write(d_size, bytes); }
void output_file::overwrite_start(const std::string& bytes) { write(0, bytes); }

void output_file::lock()
{
    // Where a file system has no locks, a lone writer must still work.
    while (flock(fileno(d_file.get()), LOCK_EX) != 0 && errno == EINTR) {
    }
    d_size = std::fseek(d_file.get(), 0, SEEK_END) == 0 ? std::ftell(d_file.get()) : 0;
}

void output_file::unlock() { flock(fileno(d_file.get()), LOCK_UN); }

void output_file::clear()
{
    if (d_size > 0 && ftruncate(fileno(d_file.get()), 0) != 0)
        fail();
    d_size = 0;
}

} // namespace gr::mrimci
