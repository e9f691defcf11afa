/* A column is a vector of symbols from every row of a block. This is the way of its symbols or
 * labels into the registers, and of its signal or IQ out of them. */
#ifndef VP_FILTER_COLUMN_IO_KERNEL_H
#define VP_FILTER_COLUMN_IO_KERNEL_H

#include "filter/clipping_kernel.h"
#include "filter/strip_kernel.h"

/* The registers hold the residuals of a GROUP of places, and the signal of a TILE of antennas. */
enum { GROUP = 8, MOST_PLACES = 2 * GROUP, TILE = 4 };

/* What is asked of a block. The common cases have their own code, in which this is constant. */
typedef struct vp_column_kind {
    size_t symbols; /* in a column: VF_LANES, unless the whole block is shorter */
    bool has_labels, has_iq, has_perturbation, is_linear;
    bool has_short_labels; /* all of up to 64-QAM */
    bool has_long_labels;  /* with more bits than a vp_point_table serves */
    bool is_in_order;      /* else the lanes are as vf_split leaves them, which only suits floats */
} vp_column_kind;

/* A block's arrays, as its columns meet them. */
typedef struct vp_block_rows {
    const void *input[MOST_PLACES];            /* by place: its symbols or labels */
    const vp_point_table *tables[MOST_PLACES]; /* by place, for labels */
    float *perturbation[MOST_PLACES];          /* by place, if it is asked for */
    char *output;
    size_t length;
    const char *next_input, *next_output; /* the next channel's, or NULL if not worth fetching */
    bool is_safe; /* from clipping, whatever the symbols; only known for a single TILE */
    uint64_t clipped;
} vp_block_rows;

typedef struct vp_column {
    size_t start;
    size_t sent;            /* by the columns before it, which may have passed its start */
    char *output;           /* its start in the first antenna's row */
    size_t pitch;           /* of those rows, in bytes */
    const char *next_input; /* the share of that array which it fetches */
} vp_column;

/* What the input has shown so far. */
typedef struct vp_input_check {
    vf peak;   /* among the symbols' parts, but blind to NaN */
    vb excess; /* the labels' bits beyond their constellations */
} vp_input_check;

/* The column after `sent` symbols. Unless the length is a multiple of the lanes, the last column
 * overlaps the one before it. Memory is fastest when it is read in order, so the columns share the
 * next channel's input among them from front to back. Without one they fetch `rows`, which is in
 * the cache already, and so need no branch. */
VP_INLINE vp_column vp_column_after(const vp_block_rows *rows, vp_column_kind kind, size_t size,
                                    size_t sent) {
    const size_t start = vp_min_size(sent, rows->length - kind.symbols);
    const char *next = rows->next_input
                           ? rows->next_input + start * size * vp_symbol_bytes(kind.has_labels)
                           : (const char *)rows;
    return (vp_column){start, sent, rows->output + start * vp_sample_bytes(kind.has_iq),
                       rows->length * vp_sample_bytes(kind.has_iq), vp_opaque(next)};
}

/* Also fetches those of the next column. */
VP_INLINE vc vp_read_symbols(const float *from, vp_column_kind kind, vp_input_check *check) {
    const size_t floats = 2 * kind.symbols, low = vp_min_size(floats, VF_LANES);
    const vf first = vf_held(vf_load_first(from, low)),
             second = vf_held(vf_load_first(from + low, floats - low));
    check->peak = vf_in_turn(vf_rough_peak(check->peak, vf_rough_peak(first, second)));
    vf parts[2];
    if (kind.is_in_order)
        vf_unzip(first, second, parts);
    else
        vf_split(first, second, parts);
    vp_prefetch_next(from + 2 * VF_LANES, 2 * sizeof(vf));
    return (vc){parts[0], parts[1]};
}

/* A further bit b in front of a PAM label turns its point p into (1 - 2 b) (1/4 - p/2), as in
 * TS 38.211, 5.1. */
VP_INLINE vf vp_unfold_point(vf p, vb labels, int32_t b) {
    const vf magnitude = vf_sub_product(vf_splat(0.25F), vf_splat(0.5F), p);
    return vf_select(vb_lanes_with(labels, vb_splat_lanes(b)), vf_sub(vf_splat(0), magnitude),
                     magnitude);
}

VP_INLINE vc vp_read_labels(const uint16_t *from, const vp_point_table *table, vp_column_kind kind,
                            vp_input_check *check) {
    static const int32_t even_bits = 0x15;
    const vb labels = vb_widen_first(from, kind.symbols);
    check->excess = vb_add_bits_in_turn(check->excess, &table->beyond, labels);
    if (kind.has_short_labels)
        return (vc){vf_look_up(table->im, vb_shift_pairs(labels, -1)),
                    vf_look_up(table->im, labels)};
    const vb moved = vb_shift_pairs(labels, -VP_TABLED_BITS);
    vc s = {vf_look_up(table->re, vb_mix_bits_in_turn(&even_bits, moved, labels)),
            vf_look_up(table->im, vb_mix_bits_in_turn(&even_bits, labels, moved))};
    for (int bit = VP_TABLED_BITS; kind.has_long_labels && bit < table->depth; bit++)
        s = (vc){vp_unfold_point(s.re, labels, 2 << 2 * bit),
                 vp_unfold_point(s.im, labels, 1 << 2 * bit)};
    return s;
}

VP_INLINE vc vp_read_place(const vp_block_rows *rows, vp_column_kind kind, vp_column at,
                           size_t place, vp_input_check *check) {
    const void *row = rows->input[place];
    return kind.has_labels
               ? vp_read_labels((const uint16_t *)row + at.start, rows->tables[place], kind, check)
               : vp_read_symbols((const float *)row + 2 * at.start, kind, check);
}

/* Fetches a row's worth of the next channel's input: labels fit into the first-level cache. In a
 * burst such requests would wait for each other, so the kernel spreads them over its work. */
VP_INLINE void vp_fetch_row(vp_column_kind kind, vp_column at, size_t row) {
    if (!kind.has_labels)
        vp_prefetch(at.next_input + 2 * row * sizeof(vf), 2 * sizeof(vf));
    else if (row % 2)
        vp_prefetch_next(at.next_input + row / 2 * sizeof(vf), sizeof(vf));
}

VP_INLINE void vp_write_floats(float *to, vp_column_kind kind, vc x) {
    const size_t floats = 2 * kind.symbols, low = vp_min_size(floats, VF_LANES);
    vf joined[2];
    if (kind.is_in_order)
        vf_zip(x.re, x.im, joined);
    else
        vf_join(x.re, x.im, joined);
    vf_store_first(to, joined[0], low);
    vf_store_first(to + low, joined[1], floats - low);
}

/* Limits a part to +-INT16_MAX. Only the column's own symbols count as clipped. */
VP_INLINE vf vp_clip(vp_block_rows *rows, vp_column_kind kind, vp_column at, vf part) {
    const unsigned own = (1U << kind.symbols) - (1U << (at.sent - at.start)),
                   within = vf_bits(vf_less(vf_abs(part), vf_splat(VP_CLIPS_FROM)));
    rows->clipped += (uint64_t)__builtin_popcount(own & ~within);
    return vf_max(vf_splat(-INT16_MAX), vf_min(part, vf_splat(INT16_MAX)));
}

VP_INLINE void vp_clip_tile(vp_block_rows *rows, vp_column_kind kind, vp_column at, vf limit,
                            vc x[TILE]) {
    vf peaks[TILE];
    VP_UNROLLED (r, 0, TILE)
        peaks[r] = vf_rough_peak(x[r].re, x[r].im);
    const vf peak =
        vf_rough_peak(vf_rough_peak(peaks[0], peaks[1]), vf_rough_peak(peaks[2], peaks[3]));
    if (__builtin_expect(!vf_all(vf_less(peak, limit)), 0))
        VP_UNROLLED (r, 0, TILE)
            x[r] = (vc){vp_clip(rows, kind, at, x[r].re), vp_clip(rows, kind, at, x[r].im)};
}

/* Added to 1.5 x 2^23, a number is rounded to an integer, which the float's low bits then hold. The
 * constants are loaded each time where the feedback needs their registers. */
VP_INLINE void vp_round_to_iq(vp_block_rows *rows, vp_column_kind kind, vp_column at, size_t size,
                              vc x[TILE], vf iq[TILE]) {
    static const float constants[] = {VP_CLIPS_FROM, 0x1.8p23F};
    const float *loaded = size > TILE ? vp_opaque(constants) : constants;
    if (size > TILE || __builtin_expect(!rows->is_safe, 0))
        vp_clip_tile(rows, kind, at, vf_splat(loaded[0]), x);
    const vf offset = vf_splat(loaded[1]);
    VP_UNROLLED (r, 0, TILE)
        iq[r] = vf_zip_low_halves(vf_add(x[r].re, offset), vf_add(x[r].im, offset));
}

/* Writes the signal of a tile of the `size` antennas, from `first` on. */
VP_INLINE void vp_write_tile(vp_block_rows *rows, vp_column_kind kind, vp_column at, size_t size,
                             size_t first, vc x[TILE]) {
    char *to = vp_opaque(at.output + first * at.pitch);
    if (kind.has_iq) {
        vf iq[TILE];
        vp_round_to_iq(rows, kind, at, size, x, iq);
        VP_UNROLLED (r, 0, TILE)
            vf_store_first((float *)(to + r * at.pitch), iq[r], kind.symbols);
    } else {
        VP_UNROLLED (r, 0, TILE)
            vp_write_floats((float *)(to + r * at.pitch), kind, x[r]);
    }
    if (rows->next_output)
        vp_prefetch(rows->next_output +
                        (at.start * size + first * VF_LANES) * vp_sample_bytes(kind.has_iq),
                    TILE * VF_LANES * vp_sample_bytes(kind.has_iq));
}

#endif
