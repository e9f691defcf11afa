#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void vp_describe(vp_error *error, vp_status status, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

const char *vp_status_text(vp_status status) {
    switch (status) {
    case VP_OK:
        return "success";
    case VP_ERROR_ARGUMENT:
        return "wrong argument";
    case VP_ERROR_DATA:
        return "bad data";
    case VP_ERROR_RANK:
        return "linear dependence";
    case VP_ERROR_LIMIT:
        return "limit exceeded";
    case VP_ERROR_OVERFLOW:
        return "integer overflow";
    case VP_ERROR_MEMORY:
        return "out of memory";
    case VP_ERROR_STOPPED:
        return "stopped";
    }
    return "unknown status";
}

const char *vp_version(void) {
    return VP_VERSION;
}
