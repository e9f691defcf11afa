#include "io/matio_log.h"

#include <matio.h>
#include <stdio.h>

static char complaint[256];

/* NOLINTNEXTLINE(readability-non-const-parameter): matio sets the signature */
static void hear(int level, char *message) {
    if (!*complaint && (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)))
        snprintf(complaint, sizeof complaint, "%s", message);
}

void listen_to_matio(void) {
    *complaint = '\0';
    Mat_LogInitFunc("vpkit", hear);
}

const char *matio_complaint(void) {
    return *complaint ? complaint : NULL;
}
