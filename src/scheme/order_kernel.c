#include "scheme/order_kernel.h"

/* Entries this close are a tie, in which users keep their given order. */
#define TIE_TOLERANCE 2e-6F

void VP_KERNEL(vp_lanes_order_by_mse)(size_t users, vc *columns, vf *order) {
    vc *axis = columns + users * users;
    for (size_t i = 0; i < users; i++)
        order[i] = vf_splat((float)i);
    for (size_t last = users - 1; last > 0; last--) {
        vf least = vc_squared_norm(users, columns + last * users), chosen = vf_splat((float)last);
        for (size_t i = last; i-- > 0;) {
            const vf norm = vc_squared_norm(users, columns + i * users);
            const vf_mask better = vf_less(norm, vf_mul(least, vf_splat(1 - TIE_TOLERANCE)));
            least = vf_select(better, norm, least);
            chosen = vf_select(better, vf_splat((float)i), chosen);
        }
        /* The chosen column leaves the list, and those after it move down by one. */
        const vf weight = vf_div(vf_splat(1), least);
        vf user = order[last];
        memcpy(axis, columns + last * users, users * sizeof *axis);
        for (size_t i = last; i-- > 0;) {
            const vf_mask stays = vf_less(vf_splat((float)i), chosen);
            vc *column = columns + i * users;
            for (size_t j = 0; j < users; j++) {
                const vc held = column[j];
                column[j] = vc_select(stays, held, axis[j]);
                axis[j] = vc_select(stays, axis[j], held);
            }
            const vf held = order[i];
            order[i] = vf_select(stays, held, user);
            user = vf_select(stays, user, held);
        }
        order[last] = user;
        for (size_t i = 0; i < last; i++)
            vc_deflate(users, columns + i * users, axis, weight);
    }
}
