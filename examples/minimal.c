/* The precoder's life cycle: create, set channels, apply, receive, destroy. */
#include <vpkit/vpkit.h>

#include <complex.h>
#include <stdio.h>

enum { USERS = 2, ANTENNAS = 3, LENGTH = 2 };

static const double complex channel[USERS][ANTENNAS] = {{1.0, 0.4 * I, -0.2},
                                                        {0.9, 0.1 + 0.5 * I, -0.3}};
static const double complex symbols[USERS][LENGTH] = {{0.25 + 0.25 * I, -0.25 + 0.25 * I},
                                                      {-0.25 - 0.25 * I, 0.25 - 0.25 * I}};

static vp_status send(vp_precoder *precoder, double complex received[USERS][LENGTH],
                      vp_error *error) {
    double complex signal[ANTENNAS][LENGTH];
    if (vp_precoder_set_channels(precoder, channel, 1, error) != VP_OK ||
        vp_precoder_apply(precoder, symbols, LENGTH, signal, NULL, error) != VP_OK)
        return error->status;
    for (int k = 0; k < USERS; k++)
        for (int t = 0; t < LENGTH; t++)
            for (int n = 0; n < ANTENNAS; n++)
                received[k][t] += channel[k][n] * signal[n][t];
    return vp_precoder_receive(precoder, received, LENGTH, received, error);
}

int main(void) {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = USERS;
    options.antennas = ANTENNAS;
    options.scheme = "thp-d";
    options.power_db = 30;

    vp_precoder *precoder = NULL;
    vp_error error;
    double complex received[USERS][LENGTH] = {{0}};
    vp_status status = vp_precoder_create(&options, 1, &precoder, &error);
    if (status == VP_OK)
        status = send(precoder, received, &error);
    vp_precoder_destroy(precoder);
    if (status != VP_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int k = 0; k < USERS; k++)
        printf("user %d receives %+.3f%+.3fi, %+.3f%+.3fi\n", k, creal(received[k][0]),
               cimag(received[k][0]), creal(received[k][1]), cimag(received[k][1]));
    return 0;
}
