#include "reference/rounding.h"

static double length_of(int size, const double complex *x) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += squared(x[i]);
    return sqrt(sum);
}

void reference_find_sensitivity(const struct normal_equations *system, double energy,
                                const int *order, number rows[][MAX_SYMBOLS + 1],
                                struct sensitivity *e) {
    *e = (struct sensitivity){.size = system->size, .amplitude = sqrt(energy)};
    for (int i = system->size - 1; i >= 0; i--) {
        e->weight[i] = sqrt(system->a[order[i]][order[i]].re);
        for (int j = 0; j < system->size; j++)
            e->z[i] +=
                e->weight[i] * from_number(system->w[order[i]][j]) * from_number(system->b[j]);
        e->v[i][i] = e->weight[i];
        for (int k = i + 1; k < system->size; k++)
            for (int j = i; j < k; j++)
                e->v[i][k] -= from_number(rows[k][j]) * e->v[i][j] *
                              (e->weight[k] / (e->weight[j] * rows[k][k].re));
        e->v_length[i] = length_of(system->size, e->v[i]);
    }
}

double reference_next_error(const struct sensitivity *e, int i, number known, double complex *z) {
    const double complex move = from_number(known) - z[i - 1] / e->weight[i - 1];
    for (int k = i - 1; k < e->size; k++)
        z[k] += move * e->v[i - 1][k];
    /* Removing the bias moves z by up to v. */
    return slicing_error(e->v_length[i], e->amplitude, length_of(e->size, z) + e->v_length[i]);
}
