#include "fplll_judge.h"

#include <fplll.h>

double fplll_closest_distance(int n, const double *basis, const double *target) {
    fplll::ZZ_mat<mpz_t> rows(n, n);
    std::vector<fplll::Z_NR<mpz_t>> goal(n), coefficients;
    for (int i = 0; i < n; i++) {
        goal[i] = static_cast<long>(target[i]);
        for (int j = 0; j < n; j++)
            rows[j][i] = static_cast<long>(basis[i * n + j]);
    }
    if (fplll::lll_reduction(rows) != fplll::RED_SUCCESS ||
        fplll::closest_vector(rows, goal, coefficients) != fplll::RED_SUCCESS)
        return -1;
    double distance = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            goal[i].submul(rows[j][i], coefficients[j]);
        distance += goal[i].get_d() * goal[i].get_d();
    }
    return distance;
}
