#include "sim/air.h"

#include "vpkit/random.h"

void vp_air_reserve(vp_air *air, vp_pool *pool) {
    const size_t block = air->users * air->length, matrix = air->users * air->antennas;
    air->channel = VP_TAKE(pool, 2 * matrix, double);
    air->estimate = VP_TAKE(pool, 2 * matrix, double);
    air->llrs = VP_TAKE(pool, VP_MAX_SYMBOL_BITS * air->length, float);
    air->bits = VP_TAKE(pool, VP_MAX_SYMBOL_BITS * air->length, uint8_t);
    air->noise = VP_TAKE(pool, 2 * block, double);
    air->data = VP_TAKE(pool, VP_MAX_SYMBOL_BITS * block, uint8_t);
    air->symbols = VP_TAKE(pool, 2 * block, double);
    air->received = VP_TAKE(pool, 2 * block, double);
    air->narrowed = VP_TAKE(pool, 2 * (block + matrix), float);
    air->signal = VP_TAKE(pool, 2 * air->antennas * air->length, double);
}

void vp_air_draw(vp_air *air) {
    const size_t bits = VP_MAX_SYMBOL_BITS * air->length;
    for (size_t k = 0; k < air->users; k++) {
        vp_random_normal((vp_draw){air->seed, air->trial, VP_DRAW_NOISE, (uint32_t)k}, 0,
                         air->length, air->noise + 2 * k * air->length);
        vp_random_bits((vp_draw){air->seed, air->trial, VP_DRAW_BITS, (uint32_t)k}, bits,
                       air->data + k * bits);
    }
}

const void *vp_air_narrow(vp_air *air, vp_precision precision, const double *values, size_t count) {
    if (precision == VP_PRECISION_DOUBLE)
        return values;
    for (size_t i = 0; i < 2 * count; i++)
        vp_write_real(precision, air->narrowed, i, values[i]);
    return air->narrowed;
}

vp_status vp_air_map(vp_air *air, const vp_precoder *precoder, size_t user, const uint8_t *bits,
                     vp_error *error) {
    return vp_shaping_map(vp_shaping_of(precoder), precoder->links->qam[user], air->length, bits,
                          air->length, air->symbols + 2 * user * air->length, error);
}

vp_status vp_air_demap(vp_air *air, const vp_precoder *precoder, size_t user, vp_error *error) {
    const vp_link *link = precoder->links;
    return vp_shaping_demap(vp_shaping_of(precoder), link->qam[user], air->length,
                            air->received + 2 * user * air->length, air->length,
                            link->sigma + 2 * user, air->llrs, error);
}

/* y = h x + n for one user. */
static void propagate(const vp_air *air, vp_precision precision, size_t user, double *y) {
    const double *h = air->channel + 2 * user * air->antennas;
    for (size_t i = 0; i < 2 * air->length; i++)
        y[i] = air->noise[2 * user * air->length + i];
    for (size_t n = 0; n < air->antennas; n++) {
        for (size_t t = 0; t < air->length; t++) {
            const double re = vp_read_real(precision, air->signal, 2 * (n * air->length + t));
            const double im = vp_read_real(precision, air->signal, 2 * (n * air->length + t) + 1);
            y[2 * t] += h[2 * n] * re - h[2 * n + 1] * im;
            y[2 * t + 1] += h[2 * n] * im + h[2 * n + 1] * re;
        }
    }
}

vp_status vp_air_send(vp_air *air, vp_precoder *precoder, vp_error *error) {
    const vp_precision precision = vp_precoder_options(precoder)->precision;
    const void *symbols = vp_air_narrow(air, precision, air->symbols, air->users * air->length);
    VP_TRY(vp_precoder_apply(precoder, symbols, air->length, air->signal, NULL, error));
    for (size_t k = 0; k < air->users; k++)
        propagate(air, precision, k, air->received + 2 * k * air->length);
    return vp_precoder_receive_as(precoder, VP_PRECISION_DOUBLE, air->received, air->length,
                                  air->received, error);
}

void vp_note_link(const vp_precoder *precoder, size_t length, vp_outcome *outcome) {
    const vp_link *link = precoder->links;
    outcome->served = (double)link->served;
    outcome->nodes = link->nodes ? (double)link->nodes / (double)length : NAN;
    outcome->fell_back = link->fell_back;
    outcome->budget_spent = link->budget_spent > 0;
}
