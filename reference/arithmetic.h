/* Complex arithmetic that counts itself. An operation as written is one "complex" operation,
 * whatever its operands, and is also counted as the real operations inside it. A division counts as
 * a multiplication. Negating, conjugating and multiplying by j are free. */
#ifndef STCDET_REFERENCE_ARITHMETIC_H
#define STCDET_REFERENCE_ARITHMETIC_H

#include <complex.h>
#include <stdbool.h>

#include "reference/types.h"

/* Inlined so that a search's counts stay in registers. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

typedef struct number {
    double re, im;
} number;

ALWAYS_INLINE number negated(number a) {
    return (number){-a.re, -a.im};
}

ALWAYS_INLINE number conjugate(number a) {
    return (number){a.re, -a.im};
}

ALWAYS_INLINE number times_j(number a) {
    return (number){-a.im, a.re};
}

ALWAYS_INLINE number add(reference_counts *n, number a, number b) {
    n->complex_additions += 1;
    n->real_additions += 2;
    return (number){a.re + b.re, a.im + b.im};
}

ALWAYS_INLINE number subtract(reference_counts *n, number a, number b) {
    return add(n, a, negated(b));
}

ALWAYS_INLINE double add_reals(reference_counts *n, double a, double b) {
    n->complex_additions += 1;
    n->real_additions += 1;
    return a + b;
}

ALWAYS_INLINE number multiply(reference_counts *n, number a, number b) {
    n->complex_multiplications += 1;
    n->real_multiplications += 4;
    n->real_additions += 2;
    return (number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

ALWAYS_INLINE number scale(reference_counts *n, double factor, number a) {
    n->complex_multiplications += 1;
    n->real_multiplications += 2;
    return (number){factor * a.re, factor * a.im};
}

/* |a|^2 */
ALWAYS_INLINE double norm(reference_counts *n, number a) {
    n->complex_multiplications += 1;
    n->real_multiplications += 2;
    n->real_additions += 1;
    return a.re * a.re + a.im * a.im;
}

ALWAYS_INLINE bool less(reference_counts *n, double a, double b) {
    n->comparisons += 1;
    return a < b;
}

/* |a|^2 of a vector */
static inline double vector_norm(reference_counts *n, int size, const number *a) {
    double sum = norm(n, a[0]);
    for (int i = 1; i < size; i++)
        sum = add_reals(n, sum, norm(n, a[i]));
    return sum;
}

/* a^H b */
static inline number inner_product(reference_counts *n, int size, const number *a,
                                   const number *b) {
    number sum = multiply(n, conjugate(a[0]), b[0]);
    for (int i = 1; i < size; i++)
        sum = add(n, sum, multiply(n, conjugate(a[i]), b[i]));
    return sum;
}

/* For arithmetic that is not counted. */
static inline double complex from_number(number z) {
    return z.re + I * z.im;
}

static inline double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

#endif
