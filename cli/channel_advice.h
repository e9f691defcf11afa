#ifndef CLI_CHANNEL_ADVICE_H
#define CLI_CHANNEL_ADVICE_H

#include "channels.h"

/* Warns of what would give plausible rates from a file that was misunderstood. */
void advise_on_channels(const channel_file *file, const settings *given);

#endif
