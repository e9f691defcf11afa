/* A column through the whole filter, with its residuals in registers. The products are the three of
 * filter/tile_kernel.h: the one that Re and Im share, a (u + v), and the two crossed ones.
 *
 * Two multiply-adds start in each cycle and take four, so eight sums must grow side by side. The
 * feedback alone has too few, as each place waits for the one before it. So the reading of later
 * places and the antennas' shared products are woven into it.
 *
 * Sixteen places go in two groups. The first leaves its share of the later places and of the
 * antennas in memory. */
#ifndef VP_FILTER_COLUMN_KERNEL_H
#define VP_FILTER_COLUMN_KERNEL_H

#include "filter/column_io_kernel.h"

/* What the columns of a block have in common. */
typedef struct columns {
    vc later[GROUP], shares[MOST_PLACES]; /* the first group's share of those places and antennas */
    vp_input_check check;
    vf trace; /* a sum that every NaN among the symbols reaches */
    vp_block_rows rows;
    const float *plain, *mixed; /* the filter: a and b, and a - b and a + b */
} columns;

/* The places that the registers hold. Their numbers are constants. */
typedef struct group {
    size_t first, count;
    size_t size; /* all places, and the antennas */
    vp_column_kind kind;
} group;

/* A column on its way through a group. */
typedef struct pass {
    vc w[GROUP];      /* the group's symbols, and then its residuals */
    vf shared[GROUP]; /* of as many antennas, or later places */
    vp_input_check check;
    vp_column column;
} pass;

/* Adds term j to a sum. */
VP_INLINE void add_shared(vf *sum, size_t j, const float *plain, vf u_plus_v) {
    *sum = j ? vf_add_in_turn(*sum, plain, u_plus_v) : vf_mul_in_turn(plain, u_plus_v);
}

VP_INLINE void add_crossed(vc *sum, const float *mixed, vc w) {
    sum->re = vf_sub_in_turn(sum->re, mixed + 1, w.im);
    sum->im = vf_sub_in_turn(sum->im, mixed, w.re);
}

/* As many rows of the filter as a group has places: of antennas or of places, from `first` on. */
typedef struct targets {
    bool are_places;
    size_t first;
} targets;

/* Where in a filter the coefficient lies from the group's place j to one of these rows. */
VP_INLINE size_t offset_of(group in, targets to, size_t row, size_t j) {
    return to.are_places ? vp_feedback_offset(in.size, in.size, to.first + row) + 2 * (in.first + j)
                         : 2 * ((in.first + j) * in.size + to.first + row);
}

/* The same in two steps: the first of them, and the way from there, which is short and constant. */
VP_INLINE const float *taps_of(const float *filter, group in, targets to) {
    return vp_opaque(filter + offset_of(in, to, 0, 0));
}

VP_INLINE size_t tap(group in, targets to, size_t row, size_t j) {
    return offset_of(in, to, row, j) - offset_of(in, to, 0, 0);
}

VP_INLINE void read_place(const columns *all, group in, pass *at, size_t i) {
    const vc s = vp_read_place(&all->rows, in.kind, at->column, in.first + i, &at->check);
    at->w[i] = in.first && !in.kind.is_linear ? vc_add(s, all->later[i]) : s;
}

VP_INLINE void wrap_place(const columns *all, group in, pass *at, size_t i, vc sum) {
    const vc w = at->w[i] = (vc){vf_in_turn(vf_wrap(sum.re)), vf_in_turn(vf_wrap(sum.im))};
    if (in.kind.has_perturbation)
        vp_write_floats(all->rows.perturbation[in.first + i] + 2 * at->column.start, in.kind,
                        (vc){vf_sub(w.re, sum.re), vf_sub(w.im, sum.im)});
}

/* From the group's symbols to its residuals, and to the shared products of the first antennas. Step
 * j has residual j at hand. It finishes the next one first, and then works ahead. */
VP_INLINE void feed_back(const columns *all, group in, pass *at) {
    const targets places = {true, in.first}, antennas = {false, 0};
    const float *plain = taps_of(all->plain, in, places), *mixed = taps_of(all->mixed, in, places),
                *forward = taps_of(all->plain, in, antennas);
    vf fed_back[GROUP]; /* the shared products of the places */
    read_place(all, in, at, 0);
    read_place(all, in, at, 1);
    if (in.first)
        wrap_place(all, in, at, 0, at->w[0]);
    VP_UNROLLED (j, 0, in.count) {
        const vf u_plus_v = vf_add(at->w[j].re, at->w[j].im);
        const size_t next = j + 1, after = j + 2;
        if (next < in.count) {
            add_shared(fed_back + next, j, plain + tap(in, places, next, j), u_plus_v);
            add_crossed(at->w + next, mixed + tap(in, places, next, j), at->w[j]);
            wrap_place(all, in, at, next,
                       vc_add(at->w[next], (vc){fed_back[next], fed_back[next]}));
        }
        if (after < in.count)
            read_place(all, in, at, after);
        VP_UNROLLED (i, after, in.count)
            add_shared(fed_back + i, j, plain + tap(in, places, i, j), u_plus_v);
        VP_UNROLLED (n, 0, in.count) {
            add_shared(at->shared + n, j, forward + tap(in, antennas, n, j), u_plus_v);
            if (after < in.count && n <= j)
                add_crossed(at->w + after, mixed + tap(in, places, after, n), at->w[n]);
        }
        vp_fetch_row(in.kind, at->column, in.first + j);
    }
}

/* Adds the group's place j to the shared products of some rows. */
VP_INLINE void share_place(group in, pass *at, targets to, const float *plain, size_t j) {
    at->w[j].re = vf_held(at->w[j].re); /* or the compiler keeps each u + v, on the stack */
    const vf u_plus_v = vf_add(at->w[j].re, at->w[j].im);
    VP_UNROLLED (row, 0, in.count)
        add_shared(at->shared + row, j, plain + tap(in, to, row, j), u_plus_v);
}

/* In place of feed_back, where the residuals are the symbols. */
VP_INLINE void pass_symbols_on(const columns *all, group in, pass *at) {
    const targets antennas = {false, 0};
    const float *plain = taps_of(all->plain, in, antennas);
    VP_UNROLLED (j, 0, in.count) {
        read_place(all, in, at, j);
        share_place(in, at, antennas, plain, j);
        vp_fetch_row(in.kind, at->column, in.first + j);
    }
}

VP_INLINE void start_group(columns *all, group in, pass *at) {
    at->check = all->check;
    if (in.kind.is_linear)
        pass_symbols_on(all, in, at);
    else
        feed_back(all, in, at);
    if (in.kind.has_labels) {
        all->check.excess = at->check.excess;
    } else {
        all->check.peak = at->check.peak;
        all->trace = vf_add(all->trace, at->shared[0]);
    }
}

VP_INLINE void start_rows(const columns *all, group in, pass *at, targets to) {
    const float *plain = taps_of(all->plain, in, to);
    VP_UNROLLED (j, 0, in.count)
        share_place(in, at, to, plain, j);
}

/* The group's share of a tile of these rows, from their shared products. */
VP_INLINE void finish_tile(const columns *all, group in, const pass *at, targets to, size_t tile,
                           vc x[TILE]) {
    const float *mixed = taps_of(all->mixed, in, to);
    VP_UNROLLED (r, 0, TILE)
        x[r].re = x[r].im = at->shared[tile * TILE + r];
    VP_UNROLLED (j, 0, in.count)
        VP_UNROLLED (r, 0, TILE)
            add_crossed(x + r, mixed + tap(in, to, tile * TILE + r, j), at->w[j]);
}

VP_INLINE void keep_rows(const columns *all, group in, const pass *at, targets to, vc *kept) {
    VP_UNROLLED (tile, 0, GROUP / TILE) {
        vc x[TILE];
        finish_tile(all, in, at, to, tile, x);
        VP_UNROLLED (r, 0, TILE)
            kept[tile * TILE + r] = x[r];
    }
}

VP_INLINE void send_rows(columns *all, group in, const pass *at, targets to) {
    VP_UNROLLED (tile, 0, in.count / TILE) {
        const size_t antenna = to.first + tile * TILE;
        vc x[TILE];
        finish_tile(all, in, at, to, tile, x);
        VP_UNROLLED (r, 0, TILE)
            x[r] = in.first ? vc_add(x[r], all->shares[antenna + r]) : x[r];
        vp_write_tile(&all->rows, in.kind, at->column, in.size, antenna, x);
    }
}

/* From the residuals to the signal, or to the shares that the second group needs. */
VP_INLINE void finish_group(columns *all, group in, pass *at) {
    const bool is_last = in.first + in.count == in.size;
    VP_UNROLLED (block, 0, in.size / in.count) {
        const targets antennas = {false, block * GROUP};
        if (block)
            start_rows(all, in, at, antennas);
        if (is_last)
            send_rows(all, in, at, antennas);
        else
            keep_rows(all, in, at, antennas, all->shares + antennas.first);
    }
    if (!is_last && !in.kind.is_linear) {
        const targets places = {true, GROUP};
        start_rows(all, in, at, places);
        keep_rows(all, in, at, places, all->later);
    }
}

#endif
