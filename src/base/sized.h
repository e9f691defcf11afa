/* Public structs start with their own size, so that a program and a library of different releases
 * agree on the fields that both know. */
#ifndef VP_BASE_SIZED_H
#define VP_BASE_SIZED_H

#include "vpkit/status.h"

/* The size of a struct up to and including `field`. With the last field of the struct's first
 * release, that is the least size that a caller can have. */
#define VP_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

/* Writes defaults into a caller's struct of `size` bytes. */
void vp_sized_init(void *theirs, size_t size, const void *defaults);

/* Overwrites `ours`, which holds the defaults, with the fields that the caller has. */
vp_status vp_sized_read(void *ours, const void *theirs, size_t least, vp_error *error);

/* Hands over the fields of a result that the caller has room for. */
vp_status vp_sized_write(void *theirs, const void *ours, size_t least, vp_error *error);

#endif
