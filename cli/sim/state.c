/* state.json: for each point that has begun, the trials done and the means of each field. A field's
 * means are [count, mean, scatter], by power, scheme and user. Fields go by name, so that a later
 * release can add some. */
#include "sim/folder.h"

#include "io/output.h"

#include <stdlib.h>

static size_t means_in_field(const experiment *study, size_t index, vp_field field) {
    return study->powers.count * study->variant_count *
           (field == VP_FIELD_USER_RATE ? study->points[index].users : 1);
}

static vp_mean *mean_at(const experiment *study, size_t index, vp_field field, size_t place) {
    const size_t width = field == VP_FIELD_USER_RATE ? study->points[index].users : 1,
                 cell = place / width;
    return mean_of(study, index, cell % study->variant_count, cell / study->variant_count, field) +
           place % width;
}

static json_t *point_to_json(const experiment *study, size_t index) {
    json_t *saved = json_pack("{s:I}", "done", (json_int_t)study->points[index].done);
    for (vp_field field = 0; vp_field_name(field); field++) {
        json_t *list = json_array();
        for (size_t place = 0; place < means_in_field(study, index, field); place++) {
            const vp_mean *mean = mean_at(study, index, field, place);
            json_array_append_new(
                list, json_pack("[I,f,f]", (json_int_t)mean->count, mean->mean, mean->scatter));
        }
        json_object_set_new(saved, vp_field_name(field), list);
    }
    return saved;
}

void save_state(const run_folder *folder, const experiment *study) {
    json_t *points = json_array();
    for (size_t i = 0; i < study->point_count && study->points[i].done > 0; i++)
        json_array_append_new(points, point_to_json(study, i));
    json_t *state = json_pack("{s:i, s:o}", "format_version", FORMAT_VERSION, "points", points);
    char *text = json_dumps(state, JSON_COMPACT | JSON_REAL_PRECISION(17));
    char *path = format_text("%s/state.json", folder->path);
    if (!text)
        die("out of memory while saving %s", path);
    write_text_file(path, text);
    free(path);
    free(text);
    json_decref(state);
}

static bool point_from_json(const json_t *saved, experiment *study, size_t index) {
    const json_int_t done = json_integer_value(json_object_get(saved, "done"));
    if (done <= 0 || (uint64_t)done > study->points[index].trials)
        return false;
    study->points[index].done = (uint64_t)done;
    for (vp_field field = 0; vp_field_name(field); field++) {
        const json_t *list = json_object_get(saved, vp_field_name(field));
        if (json_array_size(list) != means_in_field(study, index, field))
            return false;
        for (size_t place = 0; place < json_array_size(list); place++) {
            vp_mean *mean = mean_at(study, index, field, place);
            json_int_t count = 0;
            if (json_unpack(json_array_get(list, place), "[I,F,F!]", &count, &mean->mean,
                            &mean->scatter) != 0 ||
                count < 0 || count > done)
                return false;
            mean->count = (uint64_t)count;
        }
    }
    return true;
}

void load_state(const char *path, experiment *study) {
    json_t *state = read_json_file(path);
    check_format_version(state, path);
    const json_t *points = json_object_get(state, "points");
    bool sound = json_is_array(points) && json_array_size(points) <= study->point_count;
    for (size_t i = 0; sound && i < json_array_size(points); i++)
        sound = point_from_json(json_array_get(points, i), study, i);
    if (!sound)
        die("%s is damaged, or belongs to another experiment; remove it to start this one again",
            path);
    json_decref(state);
}
