/* Newton's method for a chain of three nonlinear springs: analyze once, and refactor at each step. */

#include <stdio.h>

#include "klu.h"

int main(void) {
    int32_t Ap[] = {0, 2, 5, 7}, Ai[] = {0, 1, 0, 1, 2, 1, 2};
    double x[] = {0, 0, 0};

    klu_common common;
    klu_defaults(&common);
    klu_symbolic *symbolic = klu_analyze(3, Ap, Ai, &common);
    klu_numeric *numeric = NULL;

    for (int step = 0; step < 8 && common.status == KLU_OK; step++) {
        double Ax[] = {2 + 3 * x[0] * x[0], -1, -1, 2 + 3 * x[1] * x[1], -1, -1, 2 + 3 * x[2] * x[2]};
        double residual[3];
        for (int k = 0; k < 3; k++) {
            double beside = (k > 0 ? x[k - 1] : 0) + (k < 2 ? x[k + 1] : 0);
            residual[k] = 2 * x[k] + x[k] * x[k] * x[k] - beside - 1;
        }

        int is_factored = numeric ? klu_refactor(Ap, Ai, Ax, symbolic, numeric, &common)
                                  : (numeric = klu_factor(Ap, Ai, Ax, symbolic, &common)) != NULL;
        if (is_factored && klu_solve(symbolic, numeric, 3, 1, residual, &common)) {
            for (int k = 0; k < 3; k++) x[k] -= residual[k];
        }
    }

    printf("status %d: x = %.6f %.6f %.6f\n", (int)common.status, x[0], x[1], x[2]);
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
    return common.status != KLU_OK;
}
