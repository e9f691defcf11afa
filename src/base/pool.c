#include "base/pool.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* Each block starts with one aligned header, which points to the block before it. */
enum { ALIGNMENT = 64 };

void *vp_pool_take(vp_pool *pool, size_t count, size_t size) {
    if (pool->failed || (size && count > SIZE_MAX / 4 / size)) {
        pool->failed = true;
        return NULL;
    }
    const size_t bytes = ALIGNMENT + (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    char *block = aligned_alloc(ALIGNMENT, bytes);
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    /* Writing every page now keeps page faults out of the caller's real-time loop. */
    memset(block, 0, bytes);
    memcpy(block, &pool->newest, sizeof pool->newest);
    pool->newest = block;
    return block + ALIGNMENT;
}

void *vp_pool_copy(vp_pool *pool, const void *source, size_t count, size_t size) {
    void *copy = source ? vp_pool_take(pool, count, size) : NULL;
    return copy ? memcpy(copy, source, count * size) : NULL;
}

vp_status vp_pool_finish(vp_pool pool, vp_error *error) {
    if (!pool.failed)
        return VP_OK;
    vp_pool_release(pool);
    return VP_FAIL(error, VP_ERROR_MEMORY, "out of memory");
}

void vp_pool_release(vp_pool pool) {
    while (pool.newest) {
        void *block = pool.newest;
        memcpy(&pool.newest, block, sizeof pool.newest);
        free(block);
    }
}
