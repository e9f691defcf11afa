#include "scheme_options.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

scheme_list schemes_of(const settings *given) {
    const char *text = given->value[OPT_SCHEME] ? given->value[OPT_SCHEME] : "thp-d";
    scheme_list list = {0};
    do {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        const char *next = text + length;
        while (length > 0 && text[length - 1] == ' ')
            length--;
        char *name = format_text("%.*s", (int)length, text);
        vp_scheme scheme = VP_SCHEME_INIT;
        vp_error error;
        require(vp_scheme_parse(name, &scheme, &error), &error);
        free(name);
        list.items = reallocate(list.items, list.count + 1, sizeof scheme);
        list.items[list.count++] = scheme;
        text = next;
    } while (*text++ == ',');
    return list;
}

static bool is_word(const char *text) {
    return !text || !strchr("0123456789+- ", *text);
}

static void read_order(const settings *given, vp_options *options) {
    if (is_word(given->value[OPT_ORDER])) {
        options->order = choice_of(given, OPT_ORDER, "mse|given|0,1,...");
    } else {
        options->order = VP_ORDER_EXPLICIT;
        options->explicit_order = integers_for_each(given, OPT_ORDER, options->users, "users");
    }
}

static void read_qam(const settings *given, vp_options *options) {
    const char *text = given->value[OPT_QAM];
    if (is_word(text))
        options->qam = choice_of(given, OPT_QAM, "uniform|adaptive|4|16|64|256|1024")
                           ? VP_QAM_ADAPTIVE
                           : VP_QAM_UNIFORM;
    else if (strchr(text, ','))
        options->user_qam = integers_for_each(given, OPT_QAM, options->users, "users");
    else if ((options->qam = integer_of(given, OPT_QAM, 0)) < 4)
        die_of_usage("there is no %d-QAM: the sizes are 4, 16, 64, 256 and 1024", options->qam);
}

vp_options scheme_options_of(const settings *given, size_t users, size_t antennas) {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = users;
    options.antennas = antennas;
    options.metric = choice_of(given, OPT_METRIC, "mi|hsnr");
    options.precision = choice_of(given, OPT_PRECISION, "double|single");
    options.layout = choice_of(given, OPT_LAYOUT, "interleaved|stacked");
    options.select = choice_of(given, OPT_SELECT, "auto|none|greedy|exhaustive");
    read_order(given, &options);
    read_qam(given, &options);
    options.weights = numbers_for_each(given, OPT_WEIGHTS, users, "users");
    options.dither = given->value[OPT_DITHER] != NULL;
    options.survivors = integer_of(given, OPT_SURVIVORS, options.survivors);
    options.children = integer_of(given, OPT_CHILDREN, options.children);
    options.depth = integer_of(given, OPT_DEPTH, options.depth);
    options.width = integer_of(given, OPT_WIDTH, options.width);
    const size_t columns = 2 * (users < antennas ? users : antennas);
    options.lower = integers_for_each(given, OPT_LOWER, columns, "real columns");
    options.upper = integers_for_each(given, OPT_UPPER, columns, "real columns");
    options.delta = number_of(given, OPT_DELTA, options.delta);
    options.max_nodes = count_of(given, OPT_MAX_NODES, options.max_nodes);
    options.max_subsets = count_of(given, OPT_MAX_SUBSETS, options.max_subsets);
    options.samples = count_of(given, OPT_SAMPLES, options.samples);
    options.seed = count_of(given, OPT_SEED, options.seed);
    if (options.weights && options.layout == VP_LAYOUT_STACKED)
        warn("with weights, the stacked layout loses rate; the interleaved one does not");
    return options;
}

void free_scheme_options(const vp_options *options) {
    free((void *)options->explicit_order);
    free((void *)options->user_qam);
    free((void *)options->weights);
    free((void *)options->lower);
    free((void *)options->upper);
}

void warn_of_caveats(const char *scheme, caveats seen, uint64_t channels) {
    if (seen.fell_back)
        warn("%s: %" PRIu64 " of %" PRIu64 " channels cannot serve all users (too few antennas, or "
             "rank-deficient), so users were selected greedily there",
             scheme, seen.fell_back, channels);
    if (seen.budget_spent && strcmp(scheme, "dpc") == 0)
        warn("dpc: on %" PRIu64 " of %" PRIu64
             " channels the optimisation did not converge, so the "
             "rate is achievable but not proven to be the capacity",
             seen.budget_spent, channels);
    else if (seen.budget_spent)
        warn("%s: on %" PRIu64 " of %" PRIu64 " channels a search spent its node budget, so its "
             "point is not proven to be the best; --max-nodes raises the budget",
             scheme, seen.budget_spent, channels);
}
