/* One slot on two threads, as a radio has them: they outlive the slot, wait for each other by
 * spinning, and each prepares and transmits its own half of the channels. */
#include "sections.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* The slot; and two controls for what the machine allows at the time. */
typedef enum job { SHARED_SLOT, SLOTS_APART, ARITHMETIC } job;

typedef struct team {
    slot *work;
    slot halves[2]; /* for SLOTS_APART: each with its own precoder and arrays */
    vp_block block;
    vp_worker *workers[2];
    size_t edges[3]; /* worker i has the channels from edges[i] to before edges[i + 1] */
    /* Slots that the first thread has opened, and that the second has finished. */
    _Alignas(64) atomic_size_t opened;
    _Alignas(64) atomic_size_t finished;
    /* The second thread sleeps while the rival is timed, since spinning could slow a shared core.
     */
    _Alignas(64) atomic_bool resting;
    atomic_bool dismissed;
    _Atomic job doing;
} team;

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

/* Keeps a core's multipliers busy. Where two processors are threads of one core, as a virtual
 * machine's may be at any time, this gains nothing from the second either. */
static void do_arithmetic(void) {
    static _Thread_local volatile float result;
    float sums[48];
    for (size_t i = 0; i < 48; i++)
        sums[i] = result + (float)i;
    for (int step = 0; step < 100000; step++)
        for (size_t i = 0; i < 48; i++)
            sums[i] = sums[i] * 0.5F + 1;
    for (size_t i = 0; i < 48; i++)
        result = sums[i];
}

static void do_share(team *self, size_t member) {
    if (self->doing == ARITHMETIC) {
        do_arithmetic();
        return;
    }
    if (self->doing == SLOTS_APART) {
        run_slot(self->halves + member);
        return;
    }
    vp_worker *worker = self->workers[member];
    vp_error error;
    const size_t first = self->edges[member], count = self->edges[member + 1] - first;
    require(vp_worker_set_channels(worker, first, count, self->work->channels, &error), &error);
    require(vp_worker_transmit(worker, first, count, &self->block, NULL, &error), &error);
}

static void *second_thread(void *context) {
    team *self = context;
    while (!self->dismissed) {
        if (self->finished != self->opened) {
            do_share(self, 1);
            self->finished++;
        } else if (self->resting) {
            nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
        } else {
            relax();
        }
    }
    return NULL;
}

static void run_both(team *self, job doing) {
    vp_error error;
    self->doing = doing;
    self->resting = false;
    require(vp_precoder_open_batch(self->work->precoder, self->work->count, &error), &error);
    self->opened++;
    do_share(self, 0);
    while (self->finished != self->opened)
        relax();
}

static void run_together(void *context) {
    run_both(context, SHARED_SLOT);
}

static void run_apart(void *context) {
    run_both(context, SLOTS_APART);
}

static void run_control_together(void *context) {
    run_both(context, ARITHMETIC);
}

static void run_control_alone(void *context) {
    ((team *)context)->resting = true;
    do_arithmetic();
    do_arithmetic();
}

typedef struct loner {
    slot *work;
    team *rivals;
} loner;

static void run_alone(void *context) {
    const loner *self = context;
    self->rivals->resting = true;
    run_slot(self->work);
}

static void measure(size_t users, size_t count) {
    const vp_options options = slot_options(users, users);
    slot alone = new_slot(&options, count), shared = new_slot(&options, count);
    team pair = {.work = &shared, .block = VP_BLOCK_INIT, .edges = {0, count / 2, count}};
    pair.block.length = LENGTH;
    pair.block.symbols = shared.symbols;
    pair.block.signal = shared.signal;
    vp_error error;
    for (size_t i = 0; i < 2; i++) {
        require(vp_worker_create(shared.precoder, &pair.workers[i], &error), &error);
        pair.halves[i] = new_slot(&options, pair.edges[i + 1] - pair.edges[i]);
    }
    pthread_t thread;
    insist(pthread_create(&thread, NULL, second_thread, &pair) == 0, "cannot start a thread");
    loner single = {&alone, &pair};
    contender field[] = {{.run = run_alone, .context = &single},
                         {.run = run_together, .context = &pair},
                         {.run = run_control_alone, .context = &pair},
                         {.run = run_control_together, .context = &pair},
                         {.run = run_apart, .context = &pair}};
    race_for(field, 5, 2);
    pair.dismissed = true;
    pthread_join(thread, NULL);
    check_slot(&alone);
    const size_t bytes = 2 * count * alone.antennas * LENGTH * sizeof(float);
    insist(memcmp((const void *)alone.signal, (const void *)shared.signal, bytes) == 0,
           "two threads gave other bytes than one");
    printf("%5zu  %7.0f  %7.0f  %8.2f  %5.2f  %10.2f\n", users, 1e6 * field[0].median,
           1e6 * field[1].median, field[0].median / field[1].median,
           field[0].median / field[4].median, field[2].median / field[3].median);
    for (size_t i = 0; i < 2; i++) {
        vp_worker_destroy(pair.workers[i]);
        free_slot(pair.halves + i);
    }
    free_slot(&alone);
    free_slot(&shared);
}

void measure_threads(size_t count) {
    if (sysconf(_SC_NPROCESSORS_ONLN) < 2) {
        puts("\nTwo threads are not timed: this machine has one processor.");
        return;
    }
    puts("\nThe whole slot on two threads. Meanwhile, the speed-ups of two half slots that share\n"
         "nothing, and of pure arithmetic.\n\n"
         "users      one      two  speed-up  apart  arithmetic");
    for (size_t users = FEWEST_USERS; users <= MOST_USERS; users *= 2)
        measure(users, count);
}
