#include "base/sized.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

enum { LARGEST_STRUCT = 4096 };

static size_t size_of(const void *object) {
    return *(const size_t *)object;
}

static void copy_common_fields(void *to, const void *from) {
    const size_t common = vp_min_size(size_of(to), size_of(from));
    memcpy((size_t *)to + 1, (const size_t *)from + 1, common - sizeof(size_t));
}

static vp_status check_size(const void *theirs, size_t least, vp_error *error) {
    if (size_of(theirs) < least || size_of(theirs) > LARGEST_STRUCT)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "a struct gives its size as %zu bytes: start it with its initialiser",
                       size_of(theirs));
    return VP_OK;
}

void vp_sized_init(void *theirs, size_t size, const void *defaults) {
    if (!theirs || size < sizeof size)
        return;
    memset(theirs, 0, size);
    *(size_t *)theirs = size;
    copy_common_fields(theirs, defaults);
}

vp_status vp_sized_read(void *ours, const void *theirs, size_t least, vp_error *error) {
    VP_TRY(check_size(theirs, least, error));
    for (size_t i = size_of(ours); i < size_of(theirs); i++)
        if (((const char *)theirs)[i])
            return VP_FAIL(error, VP_ERROR_ARGUMENT, "an option is set that vpkit %s does not have",
                           vp_version());
    copy_common_fields(ours, theirs);
    return VP_OK;
}

vp_status vp_sized_write(void *theirs, const void *ours, size_t least, vp_error *error) {
    VP_TRY(check_size(theirs, least, error));
    copy_common_fields(theirs, ours);
    return VP_OK;
}
