#include "target.h"

#include <vpkit/scheme.h>

/* A name's canonical form means the same scheme. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *name = as_string(data, size);
    vp_scheme first = VP_SCHEME_INIT, second = VP_SCHEME_INIT;
    vp_error error;
    if (vp_scheme_parse(name, &first, &error) == VP_OK)
        promise(vp_scheme_parse(first.name, &second, &error) == VP_OK &&
                strcmp(first.name, second.name) == 0 && first.search == second.search &&
                first.scaling == second.scaling && first.reduction == second.reduction);
    free(name);
    return 0;
}
