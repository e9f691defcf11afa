#include "channel_advice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The profile along an axis is taken from about this many entries. */
enum { PROFILE_ENTRIES = 100000 };

static void point_out_parts(const channel_file *file) {
    const shape *dimensions = &file->source.values.shape;
    for (size_t axis = 0; axis < dimensions->rank && !file->matrices.imaginary; axis++) {
        if (dimensions->length[axis] != 2 || dimensions->rank < 3)
            continue;
        /* Without that axis, the usual letters apply to the rest. */
        char letters[MAX_RANK + 1] = "";
        for (size_t i = 0, place = 0; i < dimensions->rank; i++) {
            const size_t first = file->source.values.from_matlab ? 0 : dimensions->rank - 3;
            letters[i] = (char)(i == axis            ? 'c'
                                : place == first     ? 'k'
                                : place == first + 1 ? 'n'
                                                     : 'b');
            place += i != axis;
        }
        warn("%s is real, and its axis %zu has length 2; if that holds re and im, mark it with c, "
             "as in --axes %s",
             file->source.label, axis, letters);
    }
    if (!file->matrices.imaginary)
        note("%s is taken as a real channel; --channel-imag names an imaginary part that is kept "
             "apart",
             file->source.label);
}

/* The power at each index of one axis, over a sample of the others. */
static void measure_profile(const channel_file *file, size_t axis, double *profile) {
    const array *values = &file->source.values;
    const stack *view = &file->matrices;
    shape others = values->shape;
    const size_t length = others.length[axis];
    for (size_t i = 0; i < others.rank; i++)
        others.length[i] = i == axis || view->letters[i] == 'c' ? 1 : others.length[i];
    const size_t count = shape_size(&others, 1), step = (count * length / PROFILE_ENTRIES) | 1;
    for (size_t index = 0; index < count; index += step) {
        size_t offset = 0;
        for (size_t i = others.rank, rest = index; i-- > 0; rest /= others.length[i])
            offset += rest % others.length[i] * values->stride[i];
        for (size_t j = 0; j < length; j++, offset += values->stride[axis]) {
            const double re = element_value(view->type, view->real + offset);
            const double im =
                view->imaginary ? element_value(view->type, view->imaginary + offset) : 0;
            profile[j] += re * re + im * im;
        }
    }
}

/* Taps have most of their power in one stretch, and next to none in another. Subcarriers, antennas
 * and snapshots seldom do. */
static bool looks_like_taps(const double *profile, size_t length) {
    const size_t window = (length + 3) / 4;
    double sum = 0, total = 0, strongest = 0, weakest = INFINITY;
    for (size_t j = 0; j < length; j++)
        total += profile[j];
    for (size_t j = 0; j < length + window; j++) {
        sum += profile[j % length] - (j >= window ? profile[j - window] : 0);
        strongest = fmax(strongest, sum);
        weakest = j >= window ? fmin(weakest, sum) : weakest;
    }
    return strongest > 0.6 * total && weakest < 0.05 * strongest;
}

static void point_out_taps(const channel_file *file) {
    const shape *dimensions = &file->source.values.shape;
    for (size_t axis = 0; axis < dimensions->rank && dimensions->rank > 2; axis++) {
        const size_t length = dimensions->length[axis];
        if (length < 4 || length > PROFILE_ENTRIES || file->matrices.letters[axis] == 'k')
            continue;
        double *profile = allocate(length, sizeof *profile);
        measure_profile(file, axis, profile);
        if (looks_like_taps(profile, length))
            warn("%s looks like an impulse response: along axis %zu, most of the power is in a few "
                 "neighbouring "
                 "places. If those are taps, save their FFT and mark that axis b in --axes",
                 file->source.label, axis);
        free(profile);
    }
}

static void point_out_path_loss(const channel_file *file, const settings *given) {
    const number_list powers = numbers_of(given, OPT_POWER_DB, "30");
    double highest_db = -INFINITY;
    for (size_t i = 0; i < powers.count; i++)
        highest_db = fmax(highest_db, powers.values[i]);
    free(powers.values);
    const double gain_db = 10 * log10(file->mean_power) + 20 * log10(file->factor);
    if (file->mean_power == 0)
        warn("%s is all zeros", file->source.label);
    else if (gain_db < -20 && gain_db + highest_db + 10 * log10((double)file->antennas) < -5)
        warn("%s has a mean gain of %.0f dB, so at a power of %g dB its rates are near zero; give "
             "the noise power with "
             "--noise-db, scale the file with --unit-gain, or raise --power-db",
             file->source.label, gain_db, highest_db);
}

void advise_on_channels(const channel_file *file, const settings *given) {
    if (!given->value[OPT_AXES] &&
        (file->users > file->antennas || (file->users == 1 && file->count > 1)))
        note("%s: if %zu user%s on %zu antenna%s is not what it holds, name its axes with --axes",
             file->source.label, file->users, plural(file->users), file->antennas,
             plural(file->antennas));
    point_out_parts(file);
    point_out_taps(file);
    point_out_path_loss(file, given);
}
