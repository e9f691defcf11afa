/* The inside of the LDPC object. Bit z of column c is bit c Z + z of the mother code. */
#ifndef VP_LDPC_CODE_H
#define VP_LDPC_CODE_H

#include "base/pool.h"
#include "ldpc/graph.h"
#include "ldpc/layered.h"
#include "vpkit/ldpc.h"

/* Words share a column up to this many entries, three of the widest vectors. */
enum { VP_SHARED_SPAN = 192 };

typedef struct vp_lifted_edge {
    size_t column, shift;
} vp_lifted_edge;

typedef struct vp_sum_product {
    double *channel, *belief, *next_belief; /* by bit: p(1) / p(0) */
    double *messages;                       /* by edge and check, likewise */
} vp_sum_product;

struct vp_ldpc {
    vp_pool pool;
    vp_ldpc_options options; /* with the base graph decided */
    size_t lifting, information_columns;

    /* Rows whose parity bits are never sent say nothing, and are left out. */
    size_t rows, columns;
    size_t row_start[VP_MAX_GRAPH_ROWS + 1];
    vp_lifted_edge edges[VP_MAX_GRAPH_EDGES];

    uint32_t *source; /* for each bit sent: its place in the mother code */
    size_t distinct;  /* among them */
    uint8_t *mother;

    vp_sum_product exact;
    vp_layered shared, alone; /* for as many words as fill VP_SHARED_SPAN, and for one */
    float *sums;              /* of the LLRs of bits that are repeated */
};

/* Where the results of one call go. */
typedef struct vp_decoded {
    uint8_t *bits;
    bool *converged;
    int *iterations;
} vp_decoded;

static inline void vp_report_word(const vp_decoded *out, size_t word, bool converged,
                                  int iterations) {
    if (out->converged)
        out->converged[word] = converged;
    if (out->iterations)
        out->iterations[word] = iterations;
}

void vp_sum_product_reserve(vp_ldpc *code, vp_pool *pool);
void vp_layered_reserve(vp_ldpc *code, vp_pool *pool);

/* Both are false if an LLR is NaN. */
bool vp_sum_product_decode(vp_ldpc *code, const float *llrs, size_t count, const vp_decoded *out);
bool vp_layered_decode(vp_ldpc *code, const float *llrs, size_t count, const vp_decoded *out);

#endif
