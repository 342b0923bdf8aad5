/* The `lattice` detector, in the steps of docs/layers.md. Only the normal equations are counted. */
#include "reference/lattice.h"

#include <complex.h>
#include <float.h>

#include "reference/mmse.h"
#include "reference/searches.h"

enum { SWEEPS = 4, RANK_BUDGET = 3 };
#define JUST_UNDER_1 (1 - 0x1p-10)
#define REACH 22.0

struct work {
    struct reference_lattice *l;
    /* What single precision could do: to the covariance, as a share of it; and to the mean, in
     * standard deviations. */
    double relative_error, mean_error;
    double energy_error; /* of step 5, whose weights the library keeps in bytes */
    double least_unsure; /* the least metric of a node whose children that could change */
};

static double part_of(double complex z, int part) {
    return part ? cimag(z) : creal(z);
}

static double complex nearest_integer(double complex z) {
    return rint(creal(z)) + I * rint(cimag(z));
}

/* How far z is from rounding to another Gaussian integer. */
static double rounding_margin(double complex z) {
    const double complex error = z - nearest_integer(z);
    return 0.5 - fmax(fabs(creal(error)), fabs(cimag(error)));
}

static double level_at(int index, int levels) {
    return index - (levels - 1) / 2.0;
}

static int nearest_index(double value, int levels) {
    return (int)fmin(fmax(floor(value + levels / 2.0), 0), levels - 1);
}

static void exchange(double complex *a, double complex *b) {
    const double complex kept = *a;
    *a = *b;
    *b = kept;
}

/* Step 1. N0 is raised to the regulariser, so that A / R = G + I at unit symbol energy. */
static void find_posterior(const struct model *m, reference_counts *n, struct work *w) {
    struct reference_lattice *l = w->l;
    struct normal_equations system;
    reference_normal_equations(n, m, fmax(1, 0x1p-22 * channel_norm(m)), &system);
    double greatest_a = 0;
    double greatest_w = 0;
    l->size = system.size;
    for (int i = 0; i < l->size; i++) {
        const double spacing = qam_of(m, i)->spacing;
        l->levels[i] = qam_of(m, i)->levels;
        l->prior[i] = spacing * spacing;
        l->matched[i] = spacing * from_number(system.b[i]) / system.r;
        for (int j = 0; j < l->size; j++) {
            const double both = spacing * qam_of(m, j)->spacing;
            l->gram[i][j] = both * (from_number(system.a[i][j]) / system.r - (i == j));
            l->covariance[i][j] = from_number(system.w[i][j]) * system.r / both;
            l->mean[i] += from_number(system.w[i][j]) * from_number(system.b[j]) / spacing;
        }
        greatest_a = fmax(greatest_a, system.a[i][i].re);
        greatest_w = fmax(greatest_w, system.w[i][i].re);
    }
    const double rounding = 2 * FLT_EPSILON * m->slack;
    const double condition = greatest_a * greatest_w;
    w->relative_error = rounding * condition;
    w->mean_error = rounding * sqrt(condition * (1 + energy_of_model(m) / system.r));
}

/* Step 2. */
static void factor(struct reference_lattice *l) {
    double log_points = 0;
    for (int p = 0; p < l->size; p++) {
        for (int i = p; i < l->size; i++) {
            double complex rest = l->covariance[i][p];
            for (int j = 0; j < p; j++)
                rest -= l->slope[i][j] * l->variance[j] * conj(l->slope[p][j]);
            if (i == p)
                l->variance[p] = fmax(creal(rest), 0x1p-20 * creal(l->covariance[p][p]));
            l->slope[i][p] = i == p ? 1 : rest / l->variance[p];
        }
        log_points += log(M_PI * l->variance[p]);
        const int levels = l->levels[p];
        l->origin[p] = level_at(nearest_index(creal(l->mean[p]), levels), levels) +
                       I * level_at(nearest_index(cimag(l->mean[p]), levels), levels);
        l->layer_mean[p] = l->mean[p] - l->origin[p];
        l->basis[p][p] = 1;
    }
    l->unlisted = fmin(6 * log_points / l->size - 0.5, 1);
}

/* Step 3, for the layers p and n. */
static void reduce_pair(struct work *w, int p) {
    struct reference_lattice *l = w->l;
    const int n = p + 1;
    const double slope_error =
        w->relative_error * (1 + cabs(l->slope[n][p]) + sqrt(l->variance[n] / l->variance[p]));
    l->on_a_boundary |= rounding_margin(JUST_UNDER_1 * l->slope[n][p]) < slope_error;
    const double complex q = nearest_integer(JUST_UNDER_1 * l->slope[n][p]);
    for (int j = 0; j <= p; j++)
        l->slope[n][j] -= q * l->slope[p][j];
    l->layer_mean[n] -= q * l->layer_mean[p];
    for (int k = 0; k < l->size; k++)
        l->basis[k][p] += q * l->basis[k][n];

    const double complex s = l->slope[n][p];
    const double ratio = l->variance[n] / l->variance[p] + squared(s);
    l->on_a_boundary |= fabs(ratio - JUST_UNDER_1) < 2 * w->relative_error;
    if (ratio >= JUST_UNDER_1)
        return;
    l->slope[n][p] = conj(s) / ratio;
    l->variance[p] *= ratio;
    l->variance[n] /= ratio;
    exchange(&l->layer_mean[p], &l->layer_mean[n]);
    for (int k = 0; k < l->size; k++)
        exchange(&l->basis[k][p], &l->basis[k][n]);
    for (int j = 0; j < p; j++)
        exchange(&l->slope[p][j], &l->slope[n][j]);
    for (int i = n + 1; i < l->size; i++) {
        const double complex t = l->slope[i][p] - s * l->slope[i][n];
        l->slope[i][p] = l->slope[i][n] + l->slope[n][p] * t;
        l->slope[i][n] = t;
    }
}

/* Step 5. */
static void add_leaf(struct reference_lattice *l, const double complex *u, double d) {
    struct reference_leaf *leaf = &l->leaves[l->leaf_count++];
    leaf->metric = d;
    for (int k = 0; k < l->size; k++) {
        leaf->x[k] = l->origin[k];
        for (int p = 0; p < l->size; p++)
            leaf->x[k] += l->basis[k][p] * u[p];
        leaf->metric -= l->prior[k] * squared(leaf->x[k]);
        if (fmax(fabs(creal(leaf->x[k])), fabs(cimag(leaf->x[k]))) > l->levels[k] / 2.0)
            leaf->metric = INFINITY;
    }
    if (leaf->metric < l->leaves[l->best].metric)
        l->best = l->leaf_count - 1;
}

/* Step 4, below a path that has passed p layers with the values u and the errors e. */
static void descend(struct work *w, int p, int ranks_left, double complex *u, double complex *e,
                    double d) {
    struct reference_lattice *l = w->l;
    if (p == l->size || p == REFERENCE_LATTICE_SYMBOLS) {
        add_leaf(l, u, d);
        return;
    }
    double complex t = l->layer_mean[p];
    for (int j = 0; j < p; j++)
        t += l->slope[p][j] * e[j];
    const double complex error = t - nearest_integer(t);
    const double re = fabs(creal(error));
    const double im = fabs(cimag(error));
    const double complex moves[2] = {copysign(1, creal(error)), I * copysign(1, cimag(error))};
    const double complex steps[4] = {0, moves[re <= im], moves[re > im], moves[0] + moves[1]};

    const double margin =
        fmin(rounding_margin(t), ranks_left ? fmin(fmin(re, im), fabs(re - im) / 2) : 1);
    const double t_error =
        sqrt(l->variance[p]) * (w->mean_error + w->relative_error * sqrt(d)) + w->relative_error;
    if (margin < t_error)
        w->least_unsure = fmin(w->least_unsure, d);
    for (int rank = 0; rank <= ranks_left; rank++) {
        u[p] = nearest_integer(t) + steps[rank];
        e[p] = u[p] - t;
        descend(w, p + 1, ranks_left - rank, u, e, d + squared(e[p]) / l->variance[p]);
    }
}

/* Lowers least[bit][its value] for each bit of a level's label: its sign, then the sign after each
 * folding of the axis. */
static void note_level(double least[][2], double level, int levels, double metric) {
    for (int bit = 0; levels >> bit > 1; bit++) {
        least[bit][level < 0] = fmin(least[bit][level < 0], metric);
        level = (levels >> bit) / 4.0 - fabs(level);
    }
}

/* Step 6 for one axis. */
static void pool(const struct reference_lattice *l, int k, int part, double listed[][2]) {
    const struct reference_leaf *best = &l->leaves[l->best];
    double complex residual = l->matched[k];
    for (int j = 0; j < l->size; j++)
        residual -= l->gram[k][j] * best->x[j];
    for (int i = 0; i < l->leaf_count; i++)
        note_level(listed, part_of(l->leaves[i].x[k], part), l->levels[k], l->leaves[i].metric);
    for (int i = 0; i < l->levels[k]; i++) {
        const double level = level_at(i, l->levels[k]);
        const double move = level - part_of(best->x[k], part);
        note_level(listed, level, l->levels[k],
                   best->metric +
                       move * (creal(l->gram[k][k]) * move - 2 * part_of(residual, part)));
    }
}

/* The metrics of `mmse`: the posterior of one axis, less its prior. */
static void pool_gaussian(const struct reference_lattice *l, int k, int part,
                          double gaussian[][2]) {
    const double precision = 1 / creal(l->covariance[k][k]);
    for (int i = 0; i < l->levels[k]; i++) {
        const double level = level_at(i, l->levels[k]);
        note_level(gaussian, level, l->levels[k],
                   level * ((precision - l->prior[k]) * level -
                            2 * precision * part_of(l->mean[k], part)));
    }
}

/* Step 7 for one axis. */
static void combine(struct reference_lattice *l, int k, int part, double least) {
    double listed[4][2];
    double gaussian[4][2];
    for (int i = 0; i < 8; i++)
        listed[i / 2][i % 2] = gaussian[i / 2][i % 2] = INFINITY;
    pool(l, k, part, listed);
    pool_gaussian(l, k, part, gaussian);
    for (int bit = 0; l->levels[k] >> bit > 1; bit++) {
        double likelihood[2];
        for (int b = 0; b < 2; b++) {
            const double d = fmin(fmax(listed[bit][b] - least, -REACH), REACH);
            const double q = fmax(gaussian[bit][b] - gaussian[bit][!b], 0);
            likelihood[b] = exp(-d) + exp(l->unlisted + least - q);
        }
        const double llr = log(likelihood[1] / likelihood[0]);
        l->llr[k][part][bit] = fmin(fmax(llr, -REFERENCE_LATTICE_LIMIT), REFERENCE_LATTICE_LIMIT);
    }
}

/* Whether rounding could change a leaf that counts, or which is the best, or move the metrics. */
static bool is_unsure(const struct work *w, double least) {
    const struct reference_lattice *l = w->l;
    const double greatest_energy = 3.0 * l->size; /* which step 5 takes off */
    const double greatest_d = least + REACH + greatest_energy;
    const double best_d = least + greatest_energy;
    const double tie =
        2 * (2 * sqrt(best_d) * w->mean_error + best_d * w->relative_error) + w->energy_error;
    for (int i = 0; i < l->leaf_count; i++)
        if (i != l->best && l->leaves[i].metric - l->leaves[l->best].metric < tie)
            return true;
    return w->least_unsure < greatest_d ||
           2 * sqrt(greatest_d) * w->mean_error + greatest_d * w->relative_error > 0.25;
}

void reference_lattice(const struct model *m, reference_counts *n, struct reference_lattice *l) {
    struct work w = {.l = l, .energy_error = m->mixed ? 0.06 : 0, .least_unsure = INFINITY};
    reference_vector u = {0};
    reference_vector e = {0};
    *l = (struct reference_lattice){0};
    find_posterior(m, n, &w);
    factor(l);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int parity = 0; parity < 2; parity++)
            for (int p = parity; p + 1 < l->size; p += 2)
                reduce_pair(&w, p);
    descend(&w, 0, RANK_BUDGET, u, e, 0);
    const double least = fmin(l->leaves[l->best].metric, 30 - l->unlisted);
    for (int axis = 0; axis < 2 * l->size; axis++)
        combine(l, axis / 2, axis % 2, least);
    l->on_a_boundary |= is_unsure(&w, least);
}

void reference_lattice_result(const struct model *m, stcdet_mapping mapping,
                              reference_result *result) {
    struct reference_lattice l;
    number best[MAX_SYMBOLS] = {0};
    reference_lattice(m, &result->counts, &l);
    for (int k = 0; k < l.size; k++) {
        const struct constellation *qam = qam_of(m, k);
        const double complex x = l.leaves[l.best].x[k];
        result->labels[k] = qam->label_at[nearest_index(creal(x), qam->levels)]
                                         [nearest_index(cimag(x), qam->levels)];
        best[k] = qam->point[result->labels[k]];
        const int half = qam->bits / 2;
        for (int i = 0; i < qam->bits; i++)
            result->llr[k * m->qam.bits + i] = mapping == STCDET_MAPPING_3GPP
                                                   ? l.llr[k][i % 2][i / 2]
                                                   : l.llr[k][i / half][i % half];
    }
    reference_counts uncounted = {0};
    result->metric = metric_of_codeword(&uncounted, m, m->code, best);
    result->on_a_boundary = l.on_a_boundary;
}
