/* From the bytes of a text file to a C string. */
#ifndef CLI_IO_ENCODING_H
#define CLI_IO_ENCODING_H

#include "io/format.h"

/* Drops a byte-order mark, turns UTF-16 into UTF-8, and every line end into '\n'. Other bytes stay
 * as they are. Returns a string to free, or NULL if the file is not text. */
char *decode_text(const file_bytes *file, problem *why);

#endif
