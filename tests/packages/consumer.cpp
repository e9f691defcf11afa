// The headers from C++: the capacity of a unit channel at 0 dB is 1 bit.
#include <vpkit/vpkit.h>

#include <complex>
#include <cstdio>
#include <memory>

int main() {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = options.antennas = 1;
    options.scheme = "dpc";
    vp_rater *created = nullptr;
    if (vp_rater_create(&options, &created, nullptr) != VP_OK)
        return 1;
    const std::unique_ptr<vp_rater, decltype(&vp_rater_destroy)> rater(created, vp_rater_destroy);
    const std::complex<double> channel(0.6, 0.8);
    vp_rate rate = VP_RATE_INIT;
    if (vp_rater_set_channel(rater.get(), &channel, 0, nullptr) != VP_OK ||
        vp_rater_evaluate(rater.get(), 0, &rate, nullptr) != VP_OK)
        return 1;
    std::printf("%g\n", rate.sum_rate);
}
