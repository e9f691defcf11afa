/* The mse order in float32, with a different channel in each lane. See order.c for the method. */
#ifndef VP_SCHEME_ORDER_KERNEL_H
#define VP_SCHEME_ORDER_KERNEL_H

#include "simd/complex.h"

/* `columns` holds those of L^-1 as rows, and one more row as room to work; it is overwritten.
 * `order` gets the users from first encoded to last. Even a lane of NaN gets a permutation. */
void VP_KERNEL(vp_lanes_order_by_mse)(size_t users, vc *columns, vf *order);

#endif
