/* How far single precision can move an estimate that is about to be sliced.
 *
 * The library solves the normal equations A z = b. A symbol's estimate is v^H (b - A x) / D, where
 * v nulls the symbols still unknown, x holds the known ones, and D is the symbol's gain. So errors
 * in A and b move it by v^H (db - dA z) / D, to first order. Rounding makes dA_jk proportional to
 * sqrt(A_jj A_kk), and db_j to sqrt(A_jj E). A loud Y thus counts twice: in b and in z. */
#ifndef STCDET_REFERENCE_ROUNDING_H
#define STCDET_REFERENCE_ROUNDING_H

#define ROUNDING 0x1p-21 /* of a few operations in single precision */

/* Takes |v| / D, sqrt(E) and |z|. In both lengths, element j counts sqrt(A_jj) times. */
static inline double slicing_error(double magnifier, double amplitude, double solution) {
    return ROUNDING / 2 * magnifier * (amplitude + solution);
}

#endif
