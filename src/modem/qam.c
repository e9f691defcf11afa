#include "modem/qam.h"

#include "base/error.h"
#include "base/numbers.h"

int vp_qam_bits(int qam) {
    return vp_qam_levels(qam) ? ilogb(qam) : 0;
}

vp_status vp_check_qam(int qam, vp_error *error) {
    if (!vp_qam_levels(qam))
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "there is no %d-QAM: the sizes are 4, 16, 64, 256 and 1024", qam);
    return VP_OK;
}

vp_status vp_qam_map(int qam, const uint8_t *bits, size_t count, double *symbols, vp_error *error) {
    VP_TRY(vp_check_qam(qam, error));
    VP_REQUIRE(bits, error);
    VP_REQUIRE(symbols, error);
    const int levels = vp_qam_levels(qam);
    const size_t width = (size_t)vp_qam_bits(qam);
    double point[VP_MAX_LEVELS] = {0};
    for (int index = 0; index < levels; index++)
        point[vp_pam_label(levels, index)] = vp_pam_point(levels, index);
    for (size_t i = 0; i < 2 * count; i++) {
        unsigned label = 0;
        for (size_t at = i / 2 * width + i % 2; at < (i / 2 + 1) * width; at += 2) {
            if (bits[at] > 1)
                return VP_FAIL(error, VP_ERROR_DATA, "bit %zu is %d, not 0 or 1", at, bits[at]);
            label = label << 1 | bits[at];
        }
        symbols[i] = point[label];
    }
    return VP_OK;
}

vp_status vp_qam_decide(int qam, const double *received, size_t count, uint8_t *bits,
                        vp_error *error) {
    VP_TRY(vp_check_qam(qam, error));
    VP_TRY(vp_check_received(received, count, NULL, error));
    VP_REQUIRE(bits, error);
    const int levels = vp_qam_levels(qam);
    const size_t depth = (size_t)vp_qam_bits(qam) / 2;
    for (size_t i = 0; i < 2 * count; i++) {
        const unsigned label = vp_pam_label(levels, vp_pam_decide(levels, received[i]));
        for (size_t j = 0; j < depth; j++)
            bits[2 * (i / 2 * depth + j) + i % 2] = label >> (depth - 1 - j) & 1;
    }
    return VP_OK;
}
