/* Encoding by substitution, in one pass over the edges. */
#include "ldpc/code.h"

#include "base/error.h"

#include <string.h>

/* sum_i ^= column_((i + shift) mod z) */
static void add_rotated(size_t z, uint8_t *restrict sum, const uint8_t *restrict column,
                        size_t shift) {
    for (size_t i = 0; i < z - shift; i++)
        sum[i] ^= column[i + shift];
    for (size_t i = 0; i < shift; i++)
        sum[z - shift + i] ^= column[i];
}

/* Adds the edges of a row that lie before column `end`. */
static void add_row(const vp_ldpc *code, size_t row, size_t end, uint8_t *sum) {
    for (size_t e = code->row_start[row];
         e < code->row_start[row + 1] && code->edges[e].column < end; e++)
        add_rotated(code->lifting, sum, code->mother + code->edges[e].column * code->lifting,
                    code->edges[e].shift);
}

/* In the sum of the core rows all parity columns cancel but the first. That one has three edges, of
 * which two share a shift; this is the shift of the third. */
static size_t unpaired_shift(const vp_ldpc *code) {
    size_t shift = 0;
    for (size_t e = 0; e < code->row_start[VP_CORE_ROWS]; e++)
        shift ^= code->edges[e].column == code->information_columns ? code->edges[e].shift : 0;
    return shift;
}

static void encode_mother(const vp_ldpc *code) {
    const size_t z = code->lifting, first = code->information_columns;
    uint8_t sum[VP_MAX_LIFTING] = {0};
    for (size_t row = 0; row < VP_CORE_ROWS; row++)
        add_row(code, row, first, sum);
    add_rotated(z, code->mother + first * z, sum, (z - unpaired_shift(code)) % z);
    /* Every further column is the last, unshifted edge of one row. The last core row is spare. */
    for (size_t column = first + 1; column < code->columns; column++)
        add_row(code, column - first - (column - first < VP_CORE_ROWS), column,
                code->mother + column * z);
}

vp_status vp_ldpc_encode(vp_ldpc *code, const uint8_t *bits, size_t count, uint8_t *words,
                         vp_error *error) {
    VP_REQUIRE(code, error);
    VP_REQUIRE(bits, error);
    VP_REQUIRE(words, error);
    const size_t k = code->options.k, n = code->options.n;
    for (size_t word = 0; word < count; word++, bits += k, words += n) {
        for (size_t i = 0; i < k; i++)
            if (bits[i] > 1)
                return VP_FAIL(error, VP_ERROR_DATA, "bit %zu of word %zu is %d, not 0 or 1", i,
                               word, bits[i]);
        memcpy(code->mother, bits, k);
        memset(code->mother + k, 0, code->columns * code->lifting - k);
        encode_mother(code);
        for (size_t i = 0; i < n; i++)
            words[i] = code->mother[code->source[i]];
    }
    return VP_OK;
}
