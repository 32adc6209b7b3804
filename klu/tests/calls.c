/* Makes every call in one of the four forms, which LONG and COMPLEX choose. It aborts where a result is wrong, and
 * prints the statuses, which must be KLU's. With an argument it also asks for what we do and KLU does not. */

#include <assert.h>
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "klu.h"

#if LONG
typedef long Int;
#define ANY(name) klu_l_##name
#else
typedef int Int;
#define ANY(name) klu_##name
#endif

#if COMPLEX
typedef double complex Value;
#define IF_COMPLEX(argument) argument,
#define TURN (0.8 + 0.6 * I)
#else
typedef double Value;
#define IF_COMPLEX(argument)
#define TURN 1.0
#endif

#if COMPLEX && LONG
#define KLU(name) klu_zl_##name
#elif COMPLEX
#define KLU(name) klu_z_##name
#else
#define KLU(name) ANY(name)
#endif

enum { N = 60, MOST = N * N };

/* Callers embed it in structs of their own. */
static struct { ANY(common) common; char after[64]; } embedded;
static ANY(common) *const common = &embedded.common;

static Int Ap[N + 1], Ai[MOST];
static Value Ax[MOST], dense[N][N];
#define AX ((double *)Ax)

#define SAY(call) (printf("%s: ", #call), printf("%d", (call) != 0), printf(" status %d\n", (int)common->status))

static double arbitrary(void) {
    static unsigned state = 1;
    return (state = state * 1664525 + 1013904223) / 4294967296.0 + 0.5;
}

/* Three rings with chords that feed each other one way, in unsorted columns and with rows in other units. */
static void fill(void) {
    Ap[0] = 0;
    for (Int col = 0; col < N; col++) {
        Int first = col / 20 * 20, rows[] = {col, first + (col + 7) % 20, first + (col + 1) % 20, col - 20};
        Ap[col + 1] = Ap[col] + 3 + (col >= 20);
        for (Int at = Ap[col]; at < Ap[col + 1]; at++) {
            Int row = Ai[at] = rows[at - Ap[col]];
            dense[row][col] = Ax[at] = (row == col ? 5 : TURN) * arbitrary() * (1 + row % 3 * 50);
        }
    }
}

/* Six columns with a gap after each, for the matrix, its transpose and its adjoint. */
static void check_solves(ANY(symbolic) *symbolic, ANY(numeric) *numeric) {
    for (int system = 0; system < 2 + COMPLEX; system++) {
        Value b[6][N + 1], x[6][N + 1];
        for (int k = 0; k < 6 * (N + 1); k++) x[k % 6][k / 6] = b[k % 6][k / 6] = arbitrary() * TURN;
        assert(system ? KLU(tsolve)(symbolic, numeric, N + 1, 6, (double *)x, IF_COMPLEX(system == 2) common)
                      : KLU(solve)(symbolic, numeric, N + 1, 6, (double *)x, common));

        for (int k = 0; k < 6 * N; k++) {
            int col = k / N, i = k % N;
            Value sum = 0;
            for (int j = 0; j < N; j++) sum += (system == 2 ? conj(dense[j][i]) : system ? dense[j][i] : dense[i][j]) * x[col][j];
            assert(cabs(sum - b[col][i]) < 1e-9 && x[col][N] == b[col][N]);
        }
    }
}

/* A(P, Q) = diag(Rs) (L U + F), with F above the diagonal blocks, in arrays of exactly the sizes that the fields give. */
static void check_extract(ANY(symbolic) *symbolic, ANY(numeric) *numeric) {
    static Value part[3][N][N];
    Int sizes[] = {numeric->lnz, numeric->unz, numeric->nzoff}, p[3][N + 1], *i[3], P[N], Q[N];
    Int *R = malloc((symbolic->nblocks + 1) * sizeof(Int));
    double *x[3], *z[3], Rs[N];
    for (int k = 0; k < 3; k++) {
        i[k] = malloc(sizes[k] * sizeof(Int)), x[k] = malloc(sizes[k] * sizeof(double));
        z[k] = calloc(sizes[k], sizeof(double));
    }
    assert(KLU(sort)(symbolic, numeric, common));
    assert(KLU(extract)(numeric, symbolic, p[0], i[0], x[0], IF_COMPLEX(z[0]) p[1], i[1], x[1], IF_COMPLEX(z[1])
                        p[2], i[2], x[2], IF_COMPLEX(z[2]) P, Q, Rs, R, common));
    assert(R[0] == 0 && R[symbolic->nblocks] == N && symbolic->nzoff == sizes[2] && (symbolic->do_btf || !sizes[2]));
    assert(numeric->Offp[N] == sizes[2]);
    for (Int block = 0; block < symbolic->nblocks; block++) {
        for (Int col = R[block]; col < R[block + 1]; col++) {
            for (int k = 0; k < 3; k++) {
                for (Int at = p[k][col]; at < p[k][col + 1]; at++) assert((i[k][at] < R[block]) == (k == 2));
            }
        }
    }

    memset(part, 0, sizeof part);
    for (int k = 0; k < 3; k++) {
        assert(p[k][N] == sizes[k]);
        for (int col = 0; col < N; col++) {
            for (Int at = p[k][col]; at < p[k][col + 1]; at++) part[k][i[k][at]][col] = x[k][at] + z[k][at] * I;
        }
        free(i[k]), free(x[k]), free(z[k]);
    }
    free(R);

    for (int row = 0; row < N; row++) {
        assert(P[row] == numeric->Pnum[row] && numeric->Pinv[P[row]] == row && Q[row] == symbolic->Q[row]);
        assert(part[1][row][row] == ((Value *)numeric->Udiag)[row] && Rs[row] == (numeric->Rs ? numeric->Rs[row] : 1));
        for (int col = 0; col < N; col++) {
            Value sum = part[2][row][col];
            for (int k = 0; k <= row && k <= col; k++) sum += part[0][row][k] * part[1][k][col];
            assert(cabs(Rs[row] * sum - dense[P[row]][Q[col]]) < 1e-10);
        }
    }
}

static void ordinary(int btf, int scale, Int *order) {
    common->btf = btf, common->scale = scale;
    fill();
    ANY(symbolic) *symbolic = order ? ANY(analyze_given)(N, Ap, Ai, order, order, common) : ANY(analyze)(N, Ap, Ai, common);
    ANY(numeric) *numeric = KLU(factor)(Ap, Ai, AX, symbolic, common), *second;
    printf("n %d, nz %d, ranks %d %d %d, column %d, scaled %d\n", (int)numeric->n, (int)symbolic->nz, (int)symbolic->structural_rank,
           (int)common->structural_rank, (int)common->numerical_rank, (int)common->singular_col, numeric->Rs != NULL);

    for (int round = 0; round < 3; round++) {
        check_solves(symbolic, numeric), check_extract(symbolic, numeric);
        assert(!order || !memcmp(symbolic->Q, order, N * sizeof(Int)));

        /* Factors that share an analysis do not share their values. */
        static Value doubled[MOST];
        for (int at = 0; at < Ap[N]; at++) doubled[at] = 2 * Ax[at];
        assert((second = KLU(factor)(Ap, Ai, (double *)doubled, symbolic, common)));
        check_solves(symbolic, numeric);
        assert(KLU(free_numeric)(&second, common) && !second && KLU(free_numeric)(&numeric, common));

        assert((numeric = KLU(factor)(Ap, Ai, AX, symbolic, common)));
        fill();
        assert(KLU(refactor)(Ap, Ai, AX, symbolic, numeric, common));
    }

    assert(KLU(rcond)(symbolic, numeric, common) && 1e-8 < common->rcond && common->rcond <= 1);
    assert(KLU(condest)(Ap, AX, symbolic, numeric, common) && 50 < common->condest && common->condest < 2000);
    assert(KLU(rgrowth)(Ap, Ai, AX, symbolic, numeric, common) && 1e-3 < common->rgrowth);
    assert(KLU(flops)(symbolic, numeric, common) && N < common->flops && common->flops < 2 * N * MOST);

    /* Other pivots, for other factors, do not change the order that these stand in. */
    static Value wild[MOST];
    for (int at = 0; at < Ap[N]; at++) wild[at] = Ax[at] * pow(arbitrary(), 20);
    assert((second = KLU(factor)(Ap, Ai, (double *)wild, symbolic, common)) && KLU(free_numeric)(&second, common));
    check_extract(symbolic, numeric);
    assert(ANY(free_symbolic)(&symbolic, common) && KLU(free_numeric)(&numeric, common) && !symbolic && !numeric);
    assert(ANY(defaults)(common));
}

static void faults(int halts) {
    Int starts[] = {0, 2, 4}, rows[] = {1, 0, 1, 0}, twice[] = {0, 0, 0, 1}, beyond[] = {0, 2, 0, 1}, empty[] = {0, 2, 2};
    Value regular[] = {1, 2, 3, 1}, equal_rows[] = {49, 49, 1, 1}, b[] = {1, NAN};
    ANY(symbolic) *symbolic;
    ANY(numeric) *numeric, *singular;
    common->halt_if_singular = halts;

    SAY(ANY(analyze)(0, starts, rows, common));
    SAY(ANY(analyze)(2, starts, twice, common));
    SAY(ANY(analyze)(2, starts, beyond, common));
    SAY(ANY(analyze)(2, NULL, NULL, common));
    SAY(ANY(analyze)(2, starts, rows, NULL));
    SAY(symbolic = ANY(analyze)(2, starts, rows, common));
    SAY(KLU(factor)(starts, rows, (double *)regular, NULL, common));
    SAY(numeric = KLU(factor)(starts, rows, (double *)regular, symbolic, common));

    /* KLU 1 does not always report a zero pivot that it goes past. */
    singular = KLU(factor)(starts, rows, (double *)equal_rows, symbolic, common);
    assert(halts ? !singular && common->status == KLU_SINGULAR && common->numerical_rank == 1 : !!singular);
    SAY(KLU(rcond)(symbolic, singular, common) && common->rcond == 0);
    SAY(KLU(condest)(starts, (double *)equal_rows, symbolic, singular, common) && isinf(common->condest));
    SAY(KLU(free_numeric)(&singular, common));
    SAY(KLU(refactor)(starts, rows, (double *)equal_rows, symbolic, numeric, common));
    SAY(KLU(refactor)(starts, rows, (double *)regular, symbolic, numeric, common));

    SAY(KLU(solve)(symbolic, numeric, 1, 1, (double *)b, common));
    SAY(KLU(solve)(symbolic, numeric, 2, -1, (double *)b, common));
    SAY(KLU(solve)(symbolic, numeric, 2, 0, (double *)b, common));
    SAY(KLU(solve)(symbolic, NULL, 2, 1, (double *)b, common));
    SAY(KLU(solve)(symbolic, numeric, 2, 1, NULL, common));
    SAY(KLU(solve)(symbolic, numeric, 2, 1, (double *)b, common) && isnan(creal(b[0])));
    SAY(KLU(flops)(symbolic, NULL, common));
    SAY(KLU(free_numeric)(&numeric, common) && ANY(free_symbolic)(&symbolic, common) && ANY(free_symbolic)(NULL, common));

    SAY((symbolic = ANY(analyze)(2, empty, rows, common)) && common->structural_rank == 1);
    SAY(numeric = KLU(factor)(empty, rows, (double *)regular, symbolic, common));
    assert(common->singular_col == 1 && KLU(free_numeric)(&numeric, common) && ANY(free_symbolic)(&symbolic, common));
}

/* A pivot that has become tiny, and a pattern that has changed. */
static void safer(void) {
    Int starts[] = {0, 2, 4}, rows[] = {0, 1, 0, 1}, fewer[] = {0, 1, 2}, crossed[] = {1, 0};
    Value first[] = {2, 1, 1, 2}, lost[] = {1e-20, 1, 1, 1}, x[] = {1, 2};
    ANY(symbolic) *symbolic = ANY(analyze)(2, starts, rows, common);
    ANY(numeric) *numeric = KLU(factor)(starts, rows, (double *)first, symbolic, common);

    assert(KLU(refactor)(starts, rows, (double *)lost, symbolic, numeric, common));
    assert(KLU(solve)(symbolic, numeric, 2, 1, (double *)x, common) && x[0] == 1 && x[1] == 1);
    assert(KLU(refactor)(fewer, crossed, (double *)first, symbolic, numeric, common));
    assert(KLU(solve)(symbolic, numeric, 2, 1, (double *)x, common) && x[0] == 0.5 && x[1] == 1);
    assert(KLU(free_numeric)(&numeric, common) && ANY(free_symbolic)(&symbolic, common));
}

/* A ring of resistors with no ground: currents that balance get voltages, and others get none. */
static void floating(void) {
    Int starts[N + 1] = {0}, rows[3 * N];
    Value values[3 * N], balanced[N] = {1, -1}, unbalanced[N] = {1, 1};
    for (Int col = 0; col < N; col++) {
        for (Int k = 0; k < 3; k++) rows[3 * col + k] = (col + k + N - 1) % N, values[3 * col + k] = k == 1 ? 0.2 : -0.1;
        starts[col + 1] = 3 * col + 3;
    }
    ANY(symbolic) *symbolic = ANY(analyze)(N, starts, rows, common);
    ANY(numeric) *numeric = KLU(factor)(starts, rows, (double *)values, symbolic, common);

    assert(KLU(solve)(symbolic, numeric, N, 1, (double *)balanced, common) && common->status == KLU_OK);
    assert(cabs(balanced[0] - balanced[1] - 10.0 * (N - 1) / N) < 1e-9);
    assert(!KLU(solve)(symbolic, numeric, N, 1, (double *)unbalanced, common) && common->status == KLU_SINGULAR);
    assert(isnan(creal(unbalanced[0])) && common->singular_col == symbolic->Q[common->numerical_rank]);
    assert(KLU(free_numeric)(&numeric, common) && ANY(free_symbolic)(&symbolic, common));
}

/* A cube whose factors take gigabytes, under a limit on memory. */
static void short_of_memory(void) {
    enum { SIDE = 80, LEN = SIDE * SIDE * SIDE };
    static Int starts[LEN + 1], rows[7 * LEN];
    static Value values[7 * LEN];
    for (Int col = 0, at = 0; col < LEN; starts[++col] = at) {
        rows[at] = col, values[at++] = 7;
        for (Int step = 1; step < LEN; step *= SIDE) {
            if (col / step % SIDE > 0) rows[at] = col - step, values[at++] = -1;
            if (col / step % SIDE < SIDE - 1) rows[at] = col + step, values[at++] = -1.1;
        }
    }

    assert(!setrlimit(RLIMIT_AS, &(struct rlimit){1 << 30, 1 << 30}));
    ANY(symbolic) *symbolic = ANY(analyze)(LEN, starts, rows, common);
    assert(symbolic && !KLU(factor)(starts, rows, (double *)values, symbolic, common));
    assert(common->status == KLU_OUT_OF_MEMORY && ANY(free_symbolic)(&symbolic, common));
}

int main(int count, char **arguments) {
    static const char zeros[sizeof embedded.after];
    Int backwards[N];
    for (int k = 0; k < N; k++) backwards[k] = N - 1 - k;
    if (!ANY(defaults)(common)) return 3;
    printf("tol %g, btf %d, scale %d, halts %d\n", common->tol, (int)common->btf, (int)common->scale, (int)common->halt_if_singular);

    printf("ranks %d %d, %d, %g %g\n", (int)common->structural_rank, (int)common->numerical_rank, (int)common->nrealloc,
           common->flops, common->work);
    ordinary(1, 2, NULL), ordinary(0, 0, NULL), ordinary(0, 2, backwards);
    faults(0), faults(1);
    if (count > 1) safer(), floating();
    if (count > 1 && !strcmp(arguments[1], "memory")) short_of_memory();
    assert(!memcmp(embedded.after, zeros, sizeof zeros));
    return 0;
}
