#include "sim/cluster.h"

#include <stdlib.h>

#ifdef HAVE_MPI
#include <mpi.h>
#endif

static int rank, size = 1;

/* Starting MPI takes a good part of a second, so it is done only under a launcher. */
static bool has_other_ranks(void) {
    static const char *const variables[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE",
                                            "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < COUNT(variables); i++) {
        const char *value = getenv(variables[i]);
        if (value)
            return strtol(value, NULL, 10) > 1;
    }
    return getenv("PMIX_RANK") != NULL;
}

size_t cluster_rank(void) {
    return (size_t)rank;
}

size_t cluster_size(void) {
    return (size_t)size;
}

#ifdef HAVE_MPI

static bool started;

bool cluster_has_mpi(void) {
    return true;
}

void join_cluster(void) {
    int provided;
    if (!has_other_ranks())
        return;
    started = MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) == MPI_SUCCESS;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (rank > 0)
        report_quietly(true);
}

void leave_cluster(void) {
    if (started)
        MPI_Finalize();
    started = false;
}

void broadcast(void *data, size_t bytes) {
    if (size > 1)
        MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
}

void share_values(double *values, size_t count) {
    if (size > 1)
        MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, values, (int)count, MPI_DOUBLE,
                      MPI_COMM_WORLD);
}

#else

bool cluster_has_mpi(void) {
    return false;
}

void join_cluster(void) {
    if (has_other_ranks())
        die("this vpkit was built without MPI, so each rank would repeat the whole run; install "
            "libopenmpi-dev and build again");
}

void leave_cluster(void) {}

void broadcast(__attribute__((unused)) void *data, __attribute__((unused)) size_t bytes) {}

void share_values(__attribute__((unused)) double *values, __attribute__((unused)) size_t count) {}

#endif
