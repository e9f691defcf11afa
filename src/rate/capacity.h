/* The references that need no plan: dpc and su. Each sets designer->user_rates. */
#ifndef VP_RATE_CAPACITY_H
#define VP_RATE_CAPACITY_H

#include "rate/design.h"
#include "rate/uplink.h"

typedef struct vp_capacity {
    vp_uplink uplink;
    int *users;
    double *power, *slack; /* the shares of P, and the multipliers of power >= 0 */
    double *direction, *correction;
} vp_capacity;

void vp_capacity_reserve(vp_capacity *capacity, const vp_setup *setup, vp_pool *pool);

/* Once for each channel. The plan is only room to work. */
void vp_capacity_load(vp_capacity *capacity, vp_designer *designer, vp_plan *plan);

/* False if the result is not proven to be within a millionth of the capacity. */
bool vp_rate_capacity(vp_capacity *capacity, vp_designer *designer);

void vp_rate_single_user(vp_designer *designer);

#endif
