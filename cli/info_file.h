#ifndef CLI_INFO_FILE_H
#define CLI_INFO_FILE_H

#include "settings.h"

/* Describes the file that --channel names. */
void describe_file(const settings *given);

#endif
