/* KLU's interface, as libzerofill_klu provides it, with the layouts of KLU 2. docs/klu.md lists the differences.
 *
 * A matrix is n by n, in compressed columns that count from 0: column j has the rows Ai[Ap[j]] to Ai[Ap[j + 1] - 1],
 * in any order and none twice. Complex values are pairs of doubles.
 *
 *             32-bit indices   64-bit
 *   real      klu_             klu_l_
 *   complex   klu_z_           klu_zl_
 *
 * A function returns 0 or NULL if it fails, and Common->status says why. */

#ifndef ZEROFILL_KLU_H
#define ZEROFILL_KLU_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KLU_OK 0
#define KLU_SINGULAR 1
#define KLU_OUT_OF_MEMORY (-2)
#define KLU_INVALID (-3)
#define KLU_TOO_LARGE (-4)

/* klu_l_common has another layout in KLU 1. These symbols tell the library which one this header has. */
#define klu_l_defaults zerofill_klu2_l_defaults
#define klu_l_analyze zerofill_klu2_l_analyze
#define klu_l_analyze_given zerofill_klu2_l_analyze_given
#define klu_l_free_symbolic zerofill_klu2_l_free_symbolic
#define klu_l_factor zerofill_klu2_l_factor
#define klu_l_refactor zerofill_klu2_l_refactor
#define klu_l_free_numeric zerofill_klu2_l_free_numeric
#define klu_l_solve zerofill_klu2_l_solve
#define klu_l_tsolve zerofill_klu2_l_tsolve
#define klu_l_rcond zerofill_klu2_l_rcond
#define klu_l_condest zerofill_klu2_l_condest
#define klu_l_rgrowth zerofill_klu2_l_rgrowth
#define klu_l_flops zerofill_klu2_l_flops
#define klu_l_sort zerofill_klu2_l_sort
#define klu_l_extract zerofill_klu2_l_extract
#define klu_zl_factor zerofill_klu2_zl_factor
#define klu_zl_refactor zerofill_klu2_zl_refactor
#define klu_zl_free_numeric zerofill_klu2_zl_free_numeric
#define klu_zl_solve zerofill_klu2_zl_solve
#define klu_zl_tsolve zerofill_klu2_zl_tsolve
#define klu_zl_rcond zerofill_klu2_zl_rcond
#define klu_zl_condest zerofill_klu2_zl_condest
#define klu_zl_rgrowth zerofill_klu2_zl_rgrowth
#define klu_zl_flops zerofill_klu2_zl_flops
#define klu_zl_sort zerofill_klu2_zl_sort
#define klu_zl_extract zerofill_klu2_zl_extract

#define ZEROFILL_KLU_TYPES(klu, Int) \
    typedef struct klu##_common_struct { \
        double tol;                 /* The least share of its column that a pivot may have. */ \
        double memgrow, initmem_amd, initmem, maxwork; /* No effect. */ \
        int btf;                    /* At 0, analyze skips the structural rank. */ \
        int ordering;               /* No effect. */ \
        int scale;                  /* At 0 or less, the factors are shown with no scaling. */ \
        Int (*user_order)(Int, Int *, Int *, Int *, struct klu##_common_struct *); /* Never called. */ \
        void *user_data; \
        int halt_if_singular;       /* At 0, a call goes on with KLU_SINGULAR, and solutions are NaN. */ \
        int status, nrealloc; \
        Int structural_rank, numerical_rank, singular_col, noffdiag; \
        double flops, rcond, condest, rgrowth, work; \
        size_t memusage, mempeak;   /* Always 0. */ \
    } klu##_common; \
    \
    typedef struct { \
        double symmetry, est_flops, lnz, unz, *Lnz; /* Always -1. */ \
        Int n, nz; \
        Int *P, *Q;                 /* Set once, by the first factorization, unless they were given. */ \
        Int *R, nzoff, nblocks, maxblock, ordering, do_btf, structural_rank; \
    } klu##_symbolic; \
    \
    typedef struct { \
        Int n, nblocks; \
        Int lnz, unz;               /* The entries of L and of U, each with its diagonal. */ \
        Int max_lnz_block, max_unz_block; \
        Int *Pnum, *Pinv;           /* The row of each step, and the step of each row. */ \
        void *unused[6]; \
        void *Udiag;                /* The pivots. */ \
        double *Rs;                 /* What the row of each step is divided by, or NULL. */ \
        void *also_unused[4]; \
        Int *Offp, *Offi;           /* F, which is empty: there is one block. */ \
        void *Offx; \
        Int nzoff; \
    } klu##_numeric; \
    \
    int klu##_defaults(klu##_common *Common); \
    klu##_symbolic *klu##_analyze(Int n, Int *Ap, Int *Ai, klu##_common *Common); \
    /* Keeps the columns Q, and the rows P while they pass Common->tol. NULL is the natural order. */ \
    klu##_symbolic *klu##_analyze_given(Int n, Int *Ap, Int *Ai, Int *P, Int *Q, klu##_common *Common); \
    int klu##_free_symbolic(klu##_symbolic **Symbolic, klu##_common *Common);

#define ZEROFILL_KLU_FUNCTIONS(form, Int, Symbolic, Numeric, Common) \
    /* Both keep the last pivots while they are stable, and find others when they are not. */ \
    Numeric *form##_factor(Int *Ap, Int *Ai, double *Ax, Symbolic *, Common *); \
    int form##_refactor(Int *Ap, Int *Ai, double *Ax, Symbolic *, Numeric *, Common *); \
    int form##_free_numeric(Numeric **, Common *); \
    /* Overwrites the nrhs columns of B, which start ldim values apart. KLU_SINGULAR if one has no solution. */ \
    int form##_solve(Symbolic *, Numeric *, Int ldim, Int nrhs, double *B, Common *); \
    /* Each of these four sets the field of its name. */ \
    int form##_rcond(Symbolic *, Numeric *, Common *); \
    int form##_condest(Int *Ap, double *Ax, Symbolic *, Numeric *, Common *); \
    int form##_rgrowth(Int *Ap, Int *Ai, double *Ax, Symbolic *, Numeric *, Common *); \
    int form##_flops(Symbolic *, Numeric *, Common *); \
    int form##_sort(Symbolic *, Numeric *, Common *);

/* tsolve solves with the transpose. extract gives A(P, Q) = diag(Rs) (L U + F), and skips what is NULL. */
#define ZEROFILL_KLU_REAL(form, Int, Symbolic, Numeric, Common) \
    ZEROFILL_KLU_FUNCTIONS(form, Int, Symbolic, Numeric, Common) \
    int form##_tsolve(Symbolic *, Numeric *, Int ldim, Int nrhs, double *B, Common *); \
    int form##_extract(Numeric *, Symbolic *, Int *Lp, Int *Li, double *Lx, Int *Up, Int *Ui, double *Ux, \
                       Int *Fp, Int *Fi, double *Fx, Int *P, Int *Q, double *Rs, Int *R, Common *);

/* Here tsolve may conjugate too, and extract gives the imaginary parts apart. */
#define ZEROFILL_KLU_COMPLEX(form, Int, Symbolic, Numeric, Common) \
    ZEROFILL_KLU_FUNCTIONS(form, Int, Symbolic, Numeric, Common) \
    int form##_tsolve(Symbolic *, Numeric *, Int ldim, Int nrhs, double *B, int conjugate, Common *); \
    int form##_extract(Numeric *, Symbolic *, Int *Lp, Int *Li, double *Lx, double *Lz, \
                       Int *Up, Int *Ui, double *Ux, double *Uz, Int *Fp, Int *Fi, double *Fx, double *Fz, \
                       Int *P, Int *Q, double *Rs, Int *R, Common *);

ZEROFILL_KLU_TYPES(klu, int32_t)
ZEROFILL_KLU_TYPES(klu_l, int64_t)
ZEROFILL_KLU_REAL(klu, int32_t, klu_symbolic, klu_numeric, klu_common)
ZEROFILL_KLU_REAL(klu_l, int64_t, klu_l_symbolic, klu_l_numeric, klu_l_common)
ZEROFILL_KLU_COMPLEX(klu_z, int32_t, klu_symbolic, klu_numeric, klu_common)
ZEROFILL_KLU_COMPLEX(klu_zl, int64_t, klu_l_symbolic, klu_l_numeric, klu_l_common)

#ifdef __cplusplus
}
#endif

#endif
