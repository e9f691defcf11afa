/* What a precoder knows of a file's channels, for 'rate' and 'precode'. */
#ifndef CLI_KNOWLEDGE_H
#define CLI_KNOWLEDGE_H

#include "channels.h"

#include <vpkit/rate.h>

/* One for each thread. */
typedef struct knowledge {
    const channel_file *file;
    const vp_options *options;
    double error_db;
    size_t number;
    void *seen, *truth; /* in the options' precision */
} knowledge;

knowledge new_knowledge(const channel_file *file, const vp_options *options, const settings *given);
void free_knowledge(const knowledge *known);

/* Reads one channel, and its estimate. */
vp_status learn(knowledge *known, size_t number, vp_error *error);

/* Hands both to a rater. */
vp_status teach(const knowledge *known, vp_rater *rater, vp_error *error);

#endif
