/* From QAM labels to points. A label has the bits of Re and Im in turns, the first bit highest. */
#ifndef VP_FILTER_LABELS_H
#define VP_FILTER_LABELS_H

#include "modem/qam.h"

/* Re (part 0) or Im (part 1) of a label's point. */
double vp_label_point(int qam, unsigned label, size_t part);

/* 256 times a point is a signed byte, whose bits are sums modulo 2 of the label's bits. So each
 * byte of a label has a table of its share, and the shares are combined by exclusive or. A table's
 * index is one part's four bits in that byte: those at 0, 4, 2 and 6, from its lowest bit up. */
typedef struct vp_label_tables {
    uint8_t shares[VP_MAX_AXIS_BITS + 1][2][16]; /* by the bits of a part, and by byte */
} vp_label_tables;

void vp_make_label_tables(vp_label_tables *tables);

/* The same as floats, for a part's last five bits, which are all that 1024-QAM has. An index takes
 * them from the label's bits 0 to 4 and 5 to 9 in turns: for Im those at 0, 6, 2, 8 and 4, from its
 * lowest bit up, and for Re those at 5, 1, 7, 3 and 9. Up to 64-QAM, `im` heeds only an index's
 * even bits. So it also takes the label itself, and gives Re for half the label. */
enum { VP_TABLED_BITS = 5 };

typedef struct vp_point_table {
    _Alignas(64) float re[1 << VP_TABLED_BITS];
    float im[1 << VP_TABLED_BITS];
    int32_t beyond; /* the bits that no label of this constellation has */
    int depth;      /* the bits of a part */
} vp_point_table;

/* Entry d serves the QAM with d bits in a part. */
void vp_make_point_tables(vp_point_table tables[VP_MAX_AXIS_BITS + 1]);

#endif
