/* How far single precision can move an estimate that is about to be sliced.
 *
 * The library solves the normal equations A z = b. A symbol's estimate is v^H (b - A x) / D, where
 * v nulls the symbols still unknown, x holds the known ones, and D is the symbol's gain. So errors
 * in A and b move it by v^H (db - dA z) / D, to first order. Rounding makes dA_jk proportional to
 * sqrt(A_jj A_kk), and db_j to sqrt(A_jj E). A loud Y thus counts twice: in b and in z. */
#ifndef STCDET_REFERENCE_ROUNDING_H
#define STCDET_REFERENCE_ROUNDING_H

#include "reference/mmse.h"

#define ROUNDING 0x1p-21 /* of a few operations in single precision */

/* Takes |v| / D, sqrt(E) and |z|. In both lengths, element j counts sqrt(A_jj) times. */
static inline double slicing_error(double magnifier, double amplitude, double solution) {
    return ROUNDING / 2 * magnifier * (amplitude + solution);
}

/* Those vectors for symbols that are sliced in turn. Element i belongs to place i of that order,
 * and is multiplied by weight[i] = sqrt(A_ii). Fixing place i moves z along v[i]. */
struct sensitivity {
    int size;
    double amplitude; /* sqrt(E) */
    double weight[MAX_SYMBOLS], v_length[MAX_SYMBOLS];
    double complex v[MAX_SYMBOLS][MAX_SYMBOLS];
    double complex z[MAX_SYMBOLS]; /* W b: no symbol is known */
};

/* `rows` is A in that order, with the later places eliminated from each row. */
void reference_find_sensitivity(const struct normal_equations *system, double energy,
                                const int *order, number rows[][MAX_SYMBOLS + 1],
                                struct sensitivity *e);

/* Fixes the place before i in z, and returns the error of place i's estimate, times its gain. */
double reference_next_error(const struct sensitivity *e, int i, number known, double complex *z);

#endif
