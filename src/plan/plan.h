/* A plan is all that is decided for one channel, and the only truth about it: the signal, the link
 * that receivers are told of, and the rates all come from it. It holds no scratch memory.
 *
 * Its quantities are those of the scaled channel (streams/channel.h), except in `link`. */
#ifndef VP_PLAN_PLAN_H
#define VP_PLAN_PLAN_H

#include "lattice/layers.h"
#include "lattice/transform.h"
#include "streams/streams.h"

#include <complex.h>

/* The arrays of vp_link, for the channel as it was given. Each continues with the next plan's. */
typedef struct vp_link_arrays {
    int *order, *qam;
    double *gain, *sigma, *d;
    bool *modulo;
} vp_link_arrays;

typedef struct vp_plan {
    /* All that the float32 kernels need comes first, so that they fetch little of a plan. */
    size_t count;
    vp_stream *streams;  /* by place: those that are served, first encoded first */
    float *filter;       /* the complex float32 form, as filter/filter.h lays it out; else NULL */
    size_t block_length; /* with shaping: the symbols that the energy is for; 0 for whole blocks */
    uint64_t nodes;

    bool is_ready;
    bool fell_back;
    bool expects_error; /* `noise` counts */
    uint64_t batch;     /* the precoder's count of the batch that it was made in; 0 for none */
    uint64_t number;    /* of the channel */
    double scale;       /* of the channel */
    double sqrt_power;
    /* In the caller's precision and size, after the combiners. Kept if there are any, with
     * assumed_error, and with -mmse, whose interference depends on it. */
    void *channel;
    double complex *combiners; /* of streams/combiners.h; NULL without user_antennas */
    /* With assumed_error, by user: the deviation of the noise and of what the error lets in. */
    double *noise;

    size_t unpowered; /* streams that were chosen, but got no power */
    double energy, energy_error, mean_nodes;
    double backoff_db; /* by which `energy` was raised, for the hottest antenna to fit */
    uint64_t budget_spent;
    vp_link_arrays link;
    /* While block_length is not 0: the energy, gains and deviations for whole blocks. */
    struct {
        double energy, backoff_db, *gain, *sigma;
    } whole;

    /* How the signal is made. A plan has one of two forms, and filter/convert.h leads from each to
     * the other. The general form is real and in double, with a column for each part of a stream.
     * The beams of a linear precoder are its directions, with lengths of 1, no feedback and E = 1.
     */
    double *d;          /* by column */
    double *directions; /* by column: the columns of Q in H^+ = Q R, of 2 N entries each */
    vp_layers layers;   /* R D */
    vp_layers reduced;  /* H^+ D T, if the scheme reduces */
    vp_transform transform;
} vp_plan;

/* Plans of the general form if `filter_floats` is 0. */
vp_plan *vp_plans_reserve(const vp_setup *setup, size_t count, size_t filter_floats, vp_pool *pool);

/* Makes it the plan that serves nobody on this channel. */
static inline void vp_plan_start(vp_plan *plan, const vp_schedule *schedule, uint64_t number,
                                 double scale) {
    plan->number = number;
    plan->scale = scale;
    plan->sqrt_power = schedule->sqrt_power;
    plan->count = plan->unpowered = plan->layers.count = plan->block_length = 0;
    plan->energy = plan->backoff_db = plan->energy_error = plan->mean_nodes = 0;
    plan->nodes = plan->budget_spent = 0;
    plan->fell_back = plan->expects_error = false;
}

/* sqrt(P) for the scaled channel. */
static inline double vp_plan_amplitude(const vp_plan *plan) {
    return plan->sqrt_power * plan->scale;
}

/* The receiver's factor 1 / (rho d) for a column of the general form. */
static inline double vp_plan_gain(const vp_plan *plan, size_t column) {
    return sqrt(plan->energy) / (vp_plan_amplitude(plan) * plan->d[column]);
}

/* What turns a plan's d and energy into those of the channel as it was given. */
static inline double vp_scaling_unit(const vp_setup *setup, const vp_plan *plan) {
    return setup->scheme.scaling == VP_SCALING_IDENTITY && !vp_has_beams(setup) ? 1 : plan->scale;
}

static inline double vp_energy_unit(const vp_setup *setup, const vp_plan *plan) {
    const double ratio = vp_scaling_unit(setup, plan) / plan->scale;
    return ratio * ratio;
}

/* Writes who is served, with which QAM and which receiver, into the link. */
void vp_link_users(const vp_setup *setup, const vp_schedule *schedule, const vp_plan *plan);

/* Its two steps: what the rows that are not served keep, and one row that is served. */
void vp_clear_link(const vp_setup *setup, const vp_schedule *schedule, const vp_plan *plan);

static inline void vp_link_stream(vp_link_arrays link, size_t place, vp_stream stream,
                                  bool has_modulo) {
    link.order[place] = stream.row;
    link.qam[stream.row] = stream.qam;
    link.modulo[stream.row] = has_modulo && !stream.ordinary;
}

/* Gives each user's streams the first of its rows, with all that belongs to a row. False if they
 * had them already. */
bool vp_close_gaps(const vp_setup *setup, vp_plan *plan);

/* The shaping of the stream in a row; none if that row is not served. */
vp_shaping vp_row_shaping(const vp_setup *setup, const vp_plan *plan, size_t row);

/* The lattice's column for part 0 (Re) or 1 (Im) of the stream at a place. Searches start from the
 * last column, so columns run against the encoding order. The stacked layout has all real parts
 * before all imaginary ones, and the interleaved layout has each stream's two together. */
static inline size_t vp_column_of(const vp_setup *setup, const vp_plan *plan, size_t place,
                                  size_t part) {
    const size_t later = plan->count - 1 - place;
    return setup->options.layout == VP_LAYOUT_STACKED ? part * plan->count + later
                                                      : 2 * later + part;
}

/* The deviation of the noise at the receiver of a place. */
static inline double vp_noise_at(const vp_plan *plan, size_t place) {
    return plan->expects_error ? plan->noise[plan->streams[place].user] : 1;
}

static inline size_t vp_place_of(const vp_setup *setup, const vp_plan *plan, size_t column) {
    const bool is_stacked = setup->options.layout == VP_LAYOUT_STACKED;
    return plan->count - 1 - (is_stacked ? column % plan->count : column / 2);
}

/* The basis that the search runs in. */
static inline const vp_layers *vp_plan_searched(const vp_setup *setup, const vp_plan *plan) {
    return setup->scheme.reduction == VP_REDUCTION_NONE ? &plan->layers : &plan->reduced;
}

#endif
