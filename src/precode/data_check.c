#include "precode/data_check.h"

#include "base/error.h"
#include "base/numbers.h"

#include <inttypes.h>

/* Whether the real values `first` to end - 1 all lie in [-0.5, 0.5). The loops are written so
 * that the compiler vectorises them. */
static bool all_in_interval(vp_precision precision, const void *symbols, size_t first, size_t end) {
    int outside = 0;
    if (precision == VP_PRECISION_SINGLE)
        for (const float *part = (const float *)symbols + first; first < end; first++, part++)
            outside |= !((*part >= -0.5F) & (*part < 0.5F));
    /* SSE2 can only vectorise tests of doubles that give doubles. */
    const double *parts = symbols;
    double misses[4] = {0};
    for (; first + 4 <= end; first += 4)
        for (size_t i = 0; i < 4; i++)
            misses[i] += ((parts[first + i] >= -0.5) & (parts[first + i] < 0.5)) ? 0.0 : 1.0;
    for (; first < end; first++)
        outside |= !((parts[first] >= -0.5) & (parts[first] < 0.5));
    return !outside && misses[0] + misses[1] + misses[2] + misses[3] == 0;
}

static vp_status check_symbols(const vp_options *options, const vp_plan *plan,
                               const vp_block *block, size_t row, vp_error *error) {
    const size_t first = 2 * row * block->length;
    if (all_in_interval(options->precision, block->symbols, first, first + 2 * block->length))
        return VP_OK;
    size_t i = 0;
    while (all_in_interval(options->precision, block->symbols, first + i, first + i + 1))
        i++;
    return VP_FAIL(error, VP_ERROR_DATA,
                   "channel %" PRIu64 ", %s %zu, symbol %zu: the %s part is %.9g, "
                   "outside the modulo interval [-0.5, 0.5)",
                   plan->number, vp_row_name(options), row, i / 2, i % 2 ? "imaginary" : "real",
                   vp_read_real(options->precision, block->symbols, first + i));
}

static vp_status check_labels(const vp_options *options, const vp_plan *plan, const vp_block *block,
                              size_t row, vp_error *error) {
    const uint16_t *labels = block->labels + row * block->length;
    for (size_t t = 0; t < block->length; t++)
        if (labels[t] >= plan->link.qam[row])
            return VP_FAIL(error, VP_ERROR_DATA,
                           "channel %" PRIu64
                           ", %s %zu, symbol %zu: the label is %d, but those of %d-QAM are 0 to %d",
                           plan->number, vp_row_name(options), row, t, labels[t],
                           plan->link.qam[row], plan->link.qam[row] - 1);
    return VP_OK;
}

vp_status vp_check_data(const vp_options *options, const vp_plan *plan, const vp_block *block,
                        bool sent_too, vp_error *error) {
    for (size_t row = 0; row < options->users; row++) {
        const bool is_sent = plan->link.gain[2 * row] != 0;
        if (block->symbols && (sent_too || !is_sent))
            VP_TRY(check_symbols(options, plan, block, row, error));
        if (block->labels && sent_too && is_sent)
            VP_TRY(check_labels(options, plan, block, row, error));
    }
    return VP_OK;
}
