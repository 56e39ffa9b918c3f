// A SoapySDR driver without hardware, for Linux. docs/sdr.md lists its arguments.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <deque>

#include "air.hpp"

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Stream;

std::string option(const Kwargs &args, const std::string &key, const std::string &otherwise) {
    return args.count(key) ? args.at(key) : otherwise;
}

double seconds() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

class Loopback : public SoapySDR::Device {
public:
    explicit Loopback(const Kwargs &args)
        : air(option(args, "air", ""), option(args, "side", "a") == "b"),
          wall(option(args, "clock", "lockstep") == "wall"),
          lossDB(std::stod(option(args, "loss_db", "30"))),
          errorHz(std::stod(option(args, "error_hz", "0"))),
          bufferMS(std::stod(option(args, "buffer_ms", "20"))),
          stallAtMS(std::stod(option(args, "stall_at_ms", "0"))),
          stallMS(std::stod(option(args, "stall_ms", "0"))),
          unplugAtMS(std::stod(option(args, "unplug_at_ms", "1e12"))) {
        // Real drivers do this too.
        std::puts("opened the loopback device");
        std::fflush(stdout);
    }

    size_t getNumChannels(int) const override { return 1; }
    std::vector<std::string> listAntennas(int way, size_t) const override { return {way == SOAPY_SDR_TX ? "TX" : "RX"}; }
    std::vector<std::string> listClockSources() const override { return {"internal"}; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 60}; }
    void setGain(int way, size_t, double dB) override { gainDB[way] = dB; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
    void setFrequency(int way, size_t, double hz, const Kwargs &) override { frequency[way] = hz + errorHz; }
    // The rate is a master clock of 92.16 MHz divided by an even number, so 30.72 MHz is not to be had.
    void setSampleRate(int, size_t, double hz) override { rate = 46.08e6 / std::ceil(46.08e6 / hz - 1e-9); }
    double getSampleRate(int, size_t) const override { return rate; }

    Stream *setupStream(int way, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
        if (format != "CF32") throw std::runtime_error("the only format is CF32");
        return reinterpret_cast<Stream *>(&active[way]);
    }
    size_t getStreamMTU(Stream *) const override { return mtu; }

    int activateStream(Stream *stream, int, long long, size_t) override {
        *reinterpret_cast<bool *>(stream) = true;
        if (stream == reinterpret_cast<Stream *>(&active[SOAPY_SDR_RX])) {
            air.own().frequency = frequency[SOAPY_SDR_TX], air.own().rate = rate;
            start = air.join(wall ? clock() : 0);
            position = start = wall ? clock() : start;
        }
        return 0;
    }
    int deactivateStream(Stream *stream, int, long long) override {
        *reinterpret_cast<bool *>(stream) = false;
        return 0;
    }

    int readStream(Stream *, void *const *buffers, size_t wanted, int &flags, long long &ns, long timeoutUs) override {
        if (!active[SOAPY_SDR_RX] || position - start >= samples(unplugAtMS)) return SOAPY_SDR_STREAM_ERROR;
        if (stallMS > 0 && position - start >= samples(stallAtMS)) {
            stalledUntil = position + samples(stallMS), stallMS = 0;
        }
        if (clock() - position > samples(bufferMS)) {
            position = clock();
            return SOAPY_SDR_OVERFLOW;
        }
        const int64_t n = std::min(wanted, mtu), end = position + n;
        air.own().silenceUntil(std::max(end, clock()));
        for (const double giveUp = seconds() + timeoutUs / 1e6; !arrived(end); usleep(50)) {
            if (seconds() > giveUp) return SOAPY_SDR_TIMEOUT;
        }
        hear(static_cast<Sample *>(buffers[0]), n);
        flags = SOAPY_SDR_HAS_TIME, ns = toNs(position), position = end;
        return n;
    }

    int writeStream(Stream *, const void *const *buffers, size_t offered, int &flags, long long ns, long) override {
        if (!active[SOAPY_SDR_TX] || !(flags & SOAPY_SDR_HAS_TIME)) return SOAPY_SDR_STREAM_ERROR;
        const int64_t n = std::min(offered, mtu), at = SoapySDR::timeNsToTicks(ns - epochNs, rate) + start;
        // A burst that was left open has run dry.
        if (burstEnd >= 0 && at != burstEnd) reports.push_back({SOAPY_SDR_UNDERFLOW, toNs(burstEnd)});
        burstEnd = (flags & SOAPY_SDR_END_BURST) && size_t(n) == offered ? -1 : at + n;
        if (burstEnd < 0) reports.push_back({0, toNs(at + n)});
        Side &own = air.own();
        if (at < std::max(clock(), own.written.load())) {
            reports.push_back({SOAPY_SDR_TIME_ERROR, ns});
            return n;
        }
        own.silenceUntil(at);
        const float gain = std::pow(10, gainDB[SOAPY_SDR_TX] / 20);
        for (int64_t i = 0; i < n; i++) own.ring[(at + i) % Side::capacity] = gain * clip(static_cast<const Sample *>(buffers[0])[i]);
        own.written = at + n;
        return n;
    }

    int readStreamStatus(Stream *, size_t &, int &flags, long long &ns, long) override {
        if (reports.empty()) return SOAPY_SDR_TIMEOUT;
        const Report report = reports.front();
        reports.pop_front();
        flags = SOAPY_SDR_HAS_TIME, ns = report.ns;
        return report.status;
    }

private:
    static constexpr size_t mtu = 2040;
    // Like any hardware's, the clock does not start at zero.
    static constexpr long long epochNs = 1234000000000;

    struct Report {
        int status;
        long long ns;
    };

    static Sample clip(Sample s) { return {std::clamp(s.real(), -1.f, 1.f), std::clamp(s.imag(), -1.f, 1.f)}; }
    int64_t samples(double ms) const { return std::llround(ms * rate / 1000); }
    long long toNs(int64_t t) const { return epochNs + SoapySDR::ticksToTimeNs(t - start, rate); }

    // In lockstep, time passes only as samples are read, or in a stall.
    int64_t clock() const { return wall ? int64_t(seconds() * rate) : std::max(position, stalledUntil); }

    // In lockstep a device waits for its peer, unless that has come and gone.
    bool arrived(int64_t end) {
        const bool streams = air.peerStreams();
        met = met || streams;
        return wall ? clock() >= end : met && (!streams || air.peer().written >= end);
    }

    void hear(Sample *out, int64_t n) {
        Side &peer = air.peer();
        const double offset = (peer.frequency - frequency[SOAPY_SDR_RX]) / rate;
        const int64_t end = met && peer.rate == rate && std::abs(offset) < 0.5 ? peer.written.load() : 0;
        Sample turn(std::polar(std::pow(10, (gainDB[SOAPY_SDR_RX] - lossDB) / 20), 2 * M_PI * std::fmod(offset * position, 1)));
        const Sample step(std::polar(1.0, 2 * M_PI * offset));
        for (int64_t t = position; t < position + n; t++, turn *= step) {
            *out++ = t < end && t >= end - Side::capacity ? clip(turn * peer.ring[t % Side::capacity]) : 0;
        }
    }

    Air air;
    const bool wall;
    double lossDB, errorHz, bufferMS, stallAtMS, stallMS, unplugAtMS;
    // These are indexed by direction.
    double gainDB[2] = {}, frequency[2] = {};
    bool active[2] = {};
    double rate = 1.92e6;

    // position is the next sample to be read, and burstEnd that of an open burst, or -1.
    int64_t start = 0, position = 0, stalledUntil = 0, burstEnd = -1;
    bool met = false;
    std::deque<Report> reports;
};

SoapySDR::KwargsList find(const Kwargs &args) {
    Kwargs found = args;
    found["label"] = "trunklab loopback (no hardware)";
    return {found};
}

SoapySDR::Device *make(const Kwargs &args) { return new Loopback(args); }

SoapySDR::Registry registration("trunklab_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
