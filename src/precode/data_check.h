/* Finds and names the first invalid symbol or label of one channel's block. */
#ifndef VP_PRECODE_DATA_CHECK_H
#define VP_PRECODE_DATA_CHECK_H

#include "plan/plan.h"
#include "vpkit/precoder.h"

/* Checks the symbols of the rows that are not served, which must be valid too. With `sent_too`
 * it also checks the symbols or labels of the served rows. */
vp_status vp_check_data(const vp_options *options, const vp_plan *plan, const vp_block *block,
                        bool sent_too, vp_error *error);

#endif
