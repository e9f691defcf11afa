/* Talking to gnuplot. No shell is involved, and users' text enters a script only quoted. */
#include "plot/plot.h"

#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { PNG_DOTS_PER_INCH = 150, SVG_DOTS_PER_INCH = 100 };

void check_plot_path(const char *path) {
    if (!has_extension(path, ".png") && !has_extension(path, ".svg") &&
        !has_extension(path, ".pdf"))
        die_of_usage("the plot '%s' must end in .png, .svg or .pdf", path);
    check_output_path(path);
}

/* gnuplot runs `commands` and expands @macros before it parses a line, so those signs must not
 * appear at all. Its octal escapes take four digits if the first is 0. */
void append_quoted(char **script, const char *text) {
    append_text(script, "\"");
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        append_text(script, *c < ' ' || strchr("`@\"'\\#", *c) ? "\\0%03o" : "%c", *c);
    append_text(script, "\"");
}

char *start_script(const char *path, double width, double height) {
    char *script =
        format_text("# Run gnuplot on this file, in its folder, to draw the figure again.\n"
                    "set encoding utf8\nset terminal ");
    if (has_extension(path, ".pdf"))
        append_text(&script,
                    "pdfcairo size %.2fin,%.2fin font 'Sans,13' noenhanced\nmarker = 0.62\n", width,
                    height);
    else if (has_extension(path, ".svg"))
        append_text(&script,
                    "svg size %.0f,%.0f font 'sans-serif,13' noenhanced background 'white'\nmarker "
                    "= 0.85\n",
                    width * SVG_DOTS_PER_INCH, height * SVG_DOTS_PER_INCH);
    else
        append_text(
            &script,
            "pngcairo size %.0f,%.0f font 'Sans,14' linewidth 1.4 noenhanced\nmarker = 1.7\n",
            width * PNG_DOTS_PER_INCH, height * PNG_DOTS_PER_INCH);
    /* Without ./ a name that starts with | would be a command. */
    char *name = format_text("./%s", strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    append_text(&script, "picture = ");
    append_quoted(&script, name);
    append_text(&script, "\nif (!exists('to_stdout')) { set output picture }\n");
    free(name);
    return script;
}

typedef struct drawing_job {
    char *script_path;
    bool *missing;
} drawing_job;

static bool call_gnuplot(const char *temporary, const void *context, problem *why) {
    const drawing_job *job = context;
    char *arguments[] = {"gnuplot",       "--default-settings", "-e",
                         "to_stdout = 1", job->script_path,     NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, temporary, O_WRONLY, 0);
    pid_t child;
    const int failure = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    *job->missing = failure == ENOENT;
    if (failure)
        return FAIL(why, "gnuplot does not start: %s", strerror(failure));
    int status = 0;
    return (waitpid(child, &status, 0) == child && status == 0) ||
           FAIL(why, "gnuplot failed on %s", job->script_path);
}

void run_script(const char *script, const char *path) {
    bool missing = false;
    const drawing_job job = {format_text("%s%s.gp", *path == '/' ? "" : "./", path), &missing};
    write_text_file(job.script_path, script);
    problem why;
    if (try_to_write(path, call_gnuplot, &job, &why))
        note("drew %s", path);
    else if (missing)
        warn(
            "%s was not drawn, because gnuplot is not installed (on Debian and Ubuntu: apt install "
            "gnuplot-nox); the data and the script are in %s.gp",
            path, path);
    else
        die("cannot draw %s: %s", path, why.text);
    free(job.script_path);
}
