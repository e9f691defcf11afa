/* matio tells of its troubles only through a logger. */
#ifndef CLI_IO_MATIO_LOG_H
#define CLI_IO_MATIO_LOG_H

/* Starts listening, and forgets what was heard before. */
void listen_to_matio(void);

/* The first error since then, or NULL. */
const char *matio_complaint(void);

#endif
