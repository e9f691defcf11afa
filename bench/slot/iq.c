/* From QAM labels to 16-bit IQ, beside symbols to float32. */
#include "sections.h"

#include <math.h>

enum { FULL_SCALE = 32767 };

typedef struct transmission {
    vp_precoder *precoder;
    vp_block block;
    uint64_t clipped;
} transmission;

static void run_transmit(void *context) {
    transmission *job = context;
    vp_error error;
    require(vp_precoder_transmit(job->precoder, &job->block, &job->clipped, &error), &error);
}

/* Half a step for the rounding, and a hundredth for float32's own near full scale. */
static void check_iq(const transmission *job, const float *signal, size_t count) {
    uint64_t beyond = 0, at_limit = 0;
    for (size_t i = 0; i < count; i++) {
        const double exact = job->block.iq_scale * signal[i];
        insist(fabs(job->block.iq[i] - fmax(-FULL_SCALE, fmin(exact, FULL_SCALE))) <= 0.51,
               "the IQ is not the rounded signal");
        beyond += fabs(exact) > FULL_SCALE + 1;
        at_limit += abs(job->block.iq[i]) == FULL_SCALE;
    }
    insist(beyond <= job->clipped && job->clipped <= at_limit, "the clipped values are miscounted");
}

static void measure(size_t users, size_t count, int qam, int backoff_db) {
    vp_options options = slot_options(users, users);
    options.qam = qam;
    slot work = new_slot(&options, count);
    const size_t values = 2 * count * work.antennas * LENGTH;
    const double rms = sqrt(work.power / (double)(2 * work.antennas)); /* of I, and of Q */
    transmission job = {work.precoder, VP_BLOCK_INIT, 0};
    job.block.length = LENGTH;
    job.block.labels = work.labels;
    job.block.iq = buffer(values * sizeof *job.block.iq);
    job.block.iq_scale = FULL_SCALE * pow(10, -backoff_db / 20.0) / rms;
    contender field[] = {{.run = run_apply, .context = &work},
                         {.run = run_transmit, .context = &job}};
    race_for(field, 2, 0.5);
    check_slot(&work);
    check_iq(&job, work.signal, values);
    printf("%5zu  %4d  %8d  %7.0f  %7.0f  %5.2f  %7.1e\n", users, qam, backoff_db,
           1e6 * field[0].median, 1e6 * field[1].median, field[1].median / field[0].median,
           (double)job.clipped / (double)values);
    free(job.block.iq);
    free_slot(&work);
}

void measure_iq(size_t count) {
    static const struct { int qam, backoff_db; } cases[] = {{64, 15}, {64, 12}, {256, 15}};
    puts("\nLabels to 16-bit IQ over symbols to float32; channels ready. The back-off is in dB.\n\n"
         "users   QAM  back-off  float32       IQ  ratio  clipped");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        for (size_t users = FEWEST_USERS; users <= MOST_USERS; users *= 2)
            measure(users, count, cases[i].qam, cases[i].backoff_db);
}
