/* Complex arrays that were saved as two real ones. */
#ifndef CLI_IO_PARTS_H
#define CLI_IO_PARTS_H

#include "io/format.h"

/* Adds an entry H for each pair such as H_real and H_imag, or H/re and H/im. */
void pair_up_parts(catalog *contents);

/* Makes `real` complex. It no longer needs `imaginary` afterwards. */
bool join_parts(array *real, const array *imaginary, problem *why);

#endif
