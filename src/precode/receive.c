/* The receivers' side, and the dither that they share with the transmitter. */
#include "precode/object.h"

#include "vpkit/random.h"

#include <inttypes.h>

/* The paper adds a uniform v in the reduced basis, and receivers remove T v. Modulo 1 that is
 * uniform too, so it is drawn directly, and a receiver need not know T. */
void vp_precoder_dither(const vp_precoder *precoder, size_t channel, size_t user, size_t time,
                        double dither[2]) {
    const vp_options *options = vp_precoder_options(precoder);
    const vp_draw draw = {options->seed, precoder->first + channel, VP_DRAW_DITHER, (uint32_t)user};
    dither[0] = dither[1] = 0;
    if (options->dither && precoder->links[channel].gain[2 * user] != 0)
        vp_random_uniform(draw, time, 1, dither);
}

vp_status vp_precoder_get_dither(const vp_precoder *precoder, size_t length, void *dither,
                                 vp_error *error) {
    VP_TRY(vp_precoder_require_channels(precoder, error));
    VP_REQUIRE(dither, error);
    const vp_options *options = vp_precoder_options(precoder);
    for (size_t row = 0; row < precoder->count * options->users; row++) {
        for (size_t time = 0; time < length; time++) {
            double parts[2];
            vp_precoder_dither(precoder, row / options->users, row % options->users, time, parts);
            for (size_t part = 0; part < 2; part++)
                vp_write_real(options->precision, dither, 2 * (row * length + time) + part,
                              parts[part]);
        }
    }
    return VP_OK;
}

/* Rounding to float32 can carry a value up to 0.5, which belongs at the other end. */
static double wrap(vp_precision precision, double value) {
    const double wrapped = value - vp_round(value);
    return precision == VP_PRECISION_SINGLE && (float)wrapped == 0.5F ? -0.5 : wrapped;
}

vp_status vp_precoder_receive_as(const vp_precoder *precoder, vp_precision precision,
                                 const void *received, size_t length, void *symbols,
                                 vp_error *error) {
    const vp_options *options = vp_precoder_options(precoder);
    for (size_t row = 0; row < precoder->count * options->users; row++) {
        const size_t channel = row / options->users, user = row % options->users;
        for (size_t time = 0; time < length; time++) {
            double dither[2] = {0, 0};
            if (options->dither)
                vp_precoder_dither(precoder, channel, user, time, dither);
            for (size_t part = 0; part < 2; part++) {
                const size_t i = 2 * (row * length + time) + part;
                const double y = vp_read_real(precision, received, i);
                if (vp_flaw(y))
                    return VP_FAIL(error, VP_ERROR_DATA,
                                   "channel %" PRIu64 ", user %zu: received value %zu is %s",
                                   precoder->first + channel, user, time, vp_flaw(y));
                vp_write_real(precision, symbols, i,
                              wrap(precision, precoder->gain[2 * row + part] * y - dither[part]));
            }
        }
    }
    return VP_OK;
}

vp_status vp_precoder_receive(const vp_precoder *precoder, const void *received, size_t length,
                              void *symbols, vp_error *error) {
    VP_TRY(vp_precoder_require_channels(precoder, error));
    VP_REQUIRE(received, error);
    VP_REQUIRE(symbols, error);
    return vp_precoder_receive_as(precoder, vp_precoder_options(precoder)->precision, received,
                                  length, symbols, error);
}
