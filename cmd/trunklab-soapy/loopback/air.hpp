// The air between loopback devices: a file that each of them maps.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <complex>
#include <cstdint>
#include <stdexcept>
#include <string>

using Sample = std::complex<float>;

// Side is what one device sends. Times are in samples, and the same for both sides.
struct Side {
    static constexpr int64_t capacity = 1 << 21;
    // All before written is final, and the latest of it is in ring.
    std::atomic<int64_t> written;
    std::atomic<double> frequency, rate;
    Sample ring[capacity];

    void silenceUntil(int64_t end) {
        for (int64_t t = std::max(written.load(), end - capacity); t < end; t++) ring[t % capacity] = 0;
        if (end > written) written = end;
    }
};

// Air has two sides. A device holds a lock on its side's byte of the file while it streams,
// so the other sees when it has gone, however that came about.
class Air {
public:
    Air(const std::string &path, int side) : side(side), looped(path.empty()) {
        if (!looped) {
            file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
            const off_t size = lseek(file, 0, SEEK_END);
            if (file < 0 || (size != 0 && size != bytes) || ftruncate(file, bytes) != 0) fail(path + " cannot be the air: name a new file");
            if (!lock(claims + side, F_OFD_SETLK)) fail("that side of " + path + " is in use");
        }
        void *memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | (looped ? MAP_ANONYMOUS : 0), file, 0);
        if (memory == MAP_FAILED) fail("the air cannot be mapped");
        sides = static_cast<Side *>(memory);
    }
    Air(const Air &) = delete;
    ~Air() {
        munmap(sides, bytes);
        if (file >= 0) close(file);
    }

    Side &own() { return sides[side]; }
    Side &peer() { return sides[looped ? side : 1 - side]; }

    // join starts to stream at the peer's time, or else at the time given. It returns which.
    int64_t join(int64_t alone) {
        if (!looped) lock(door, F_OFD_SETLKW);
        const int64_t start = !looped && peerStreams() ? peer().written.load() : alone;
        own().written = 0;
        own().silenceUntil(start);
        if (!looped) {
            lock(side, F_OFD_SETLKW);
            lock(door, F_OFD_SETLK, F_UNLCK);
        }
        return start;
    }

    bool peerStreams() {
        struct flock probe = range(1 - side, F_WRLCK);
        return looped || (fcntl(file, F_OFD_GETLK, &probe) == 0 && probe.l_type != F_UNLCK);
    }

private:
    static constexpr off_t bytes = 2 * sizeof(Side);
    // The bytes that are locked, after the two sides': one while joining, and one for each open side.
    static constexpr int door = 2, claims = 3;

    static struct flock range(int byte, short type) {
        struct flock r = {};
        r.l_type = type, r.l_whence = SEEK_SET, r.l_start = byte, r.l_len = 1;
        return r;
    }
    bool lock(int byte, int command, short type = F_WRLCK) {
        struct flock r = range(byte, type);
        return fcntl(file, command, &r) == 0;
    }
    [[noreturn]] void fail(const std::string &why) {
        if (file >= 0) close(file);
        throw std::runtime_error(why);
    }

    const int side;
    // Without a file a device hears itself.
    const bool looped;
    int file = -1;
    Side *sides;
};
