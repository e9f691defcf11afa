/* One slot on two threads, as a radio has them: they outlive the slot, wait for each other by
 * spinning, and each prepares and transmits its own channels.
 *
 * A core is much slower while it shares its hardware with other work, as a virtual machine's may at
 * any time. Fixed halves then wait for the slower thread, so the threads take ranges as they go. */
#include "sections.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef enum sharing { AS_THEY_GO, IN_HALVES } sharing;

enum { MOST_SAMPLES = 4096 };

typedef struct team {
    slot *work;
    vp_block block;
    vp_worker *workers[2];
    double half_seconds[2]; /* of each thread, for its latest half */
    /* For the latest slots in halves: the time if both threads had ended together. */
    double even_seconds[MOST_SAMPLES];
    size_t halved_slots;
    _Alignas(64) atomic_size_t taken; /* channels of this slot, by either thread */
    /* Slots that the first thread has opened, and that the second has finished. */
    _Alignas(64) atomic_size_t opened;
    _Alignas(64) atomic_size_t finished;
    /* The second thread sleeps while the rival is timed, since spinning could slow a shared core.
     */
    _Alignas(64) atomic_bool resting;
    atomic_bool dismissed;
    _Atomic sharing way;
} team;

static void relax(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

static void precode(const team *self, size_t member, size_t first, size_t count) {
    vp_worker *worker = self->workers[member];
    vp_error error;
    require(vp_worker_set_channels(worker, first, count, self->work->channels, &error), &error);
    require(vp_worker_transmit(worker, first, count, &self->block, NULL, &error), &error);
}

/* A third of the channels that are left, in whole grains; 0 once all are taken. */
static size_t take_some(team *self) {
    size_t taken = self->taken, count;
    do {
        const size_t left = self->work->count - taken, grains = left / 3 / VP_WORKER_GRAIN;
        count = (grains ? grains : 1) * VP_WORKER_GRAIN;
        count = count < left ? count : left;
    } while (!atomic_compare_exchange_weak(&self->taken, &taken, taken + count));
    return count;
}

/* The threads start at opposite ends, so that most plans stay in one core's cache. */
static void precode_until_they_meet(team *self, size_t member) {
    for (size_t own = 0, count; (count = take_some(self)) > 0; own += count)
        precode(self, member, member ? self->work->count - own - count : own, count);
}

static void precode_half(team *self, size_t member) {
    const size_t count = self->work->count, middle = count / 2;
    const double start = seconds_now();
    precode(self, member, member ? middle : 0, member ? count - middle : middle);
    self->half_seconds[member] = seconds_now() - start;
}

static void do_share(team *self, size_t member) {
    (self->way == IN_HALVES ? precode_half : precode_until_they_meet)(self, member);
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

static void run_both(team *self, sharing way) {
    vp_error error;
    self->way = way;
    self->taken = 0;
    self->resting = false;
    require(vp_precoder_open_batch(self->work->precoder, self->work->count, &error), &error);
    self->opened++;
    do_share(self, 0);
    while (self->finished != self->opened)
        relax();
}

static void run_together(void *context) {
    run_both(context, AS_THEY_GO);
}

static void run_halves(void *context) {
    team *self = context;
    run_both(self, IN_HALVES);
    self->even_seconds[self->halved_slots++ % MOST_SAMPLES] =
        2 / (1 / self->half_seconds[0] + 1 / self->half_seconds[1]);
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
    team pair = {.work = &shared, .block = VP_BLOCK_INIT};
    pair.block.length = LENGTH;
    pair.block.symbols = shared.symbols;
    pair.block.signal = shared.signal;
    vp_error error;
    for (size_t i = 0; i < 2; i++)
        require(vp_worker_create(shared.precoder, &pair.workers[i], &error), &error);
    pthread_t thread;
    insist(pthread_create(&thread, NULL, second_thread, &pair) == 0, "cannot start a thread");
    loner single = {&alone, &pair};
    contender field[] = {{.run = run_alone, .context = &single},
                         {.run = run_together, .context = &pair},
                         {.run = run_halves, .context = &pair}};
    race_for(field, 3, 2);
    const size_t bytes = 2 * count * alone.antennas * LENGTH * sizeof(float);
    memset(shared.signal, 0, bytes); /* so that a range that nobody takes will show */
    run_together(&pair);
    pair.dismissed = true;
    pthread_join(thread, NULL);
    check_slot(&alone);
    insist(memcmp((const void *)alone.signal, (const void *)shared.signal, bytes) == 0,
           "two threads gave other bytes than one");
    const double one = field[0].median,
                 even =
                     median_of(pair.even_seconds,
                               pair.halved_slots < MOST_SAMPLES ? pair.halved_slots : MOST_SAMPLES);
    printf("%5zu  %7.0f  %7.0f  %8.2f  %6.2f  %7.2f\n", users, 1e6 * one, 1e6 * field[1].median,
           one / field[1].median, one / field[2].median, one / even);
    for (size_t i = 0; i < 2; i++)
        vp_worker_destroy(pair.workers[i]);
    free_slot(&alone);
    free_slot(&shared);
}

void measure_threads(size_t count) {
    if (sysconf(_SC_NPROCESSORS_ONLN) < 2) {
        puts("\nTwo threads are not timed: this machine has one processor.");
        return;
    }
    puts("\nThe whole slot on two threads that take ranges as they go. Then the speed-up with\n"
         "fixed halves, and the ceiling: the two threads' speeds on those halves, added.\n\n"
         "users      one      two  speed-up  halves  ceiling");
    for (size_t users = FEWEST_USERS; users <= MOST_USERS; users *= 2)
        measure(users, count);
}
