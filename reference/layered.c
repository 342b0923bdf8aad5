/* The layered search, which docs/layers.md defines.
 *
 * A codeword takes thousands of decisions, so some decision is usually near its boundary, yet few
 * of them move an LLR. To find out, the search runs again, with every boundary moved either
 * way by as much as single precision could move it. */
#include <string.h>

#include "reference/mmse.h"
#include "reference/rounding.h"
#include "reference/searches.h"

#define ORDER_MARGIN (1 - 0x1p-10) /* so that keys which the code makes equal never swap */

struct search {
    const struct model *m;
    const struct normal_equations *system;
    reference_result *result;
    double nudge;            /* the share of each error that is supposed; 0 for the result itself */
    double greatest, spread; /* A's greatest diagonal entry; W's trace */
    double energy;
    int *ties; /* if set, counts the rivals of slicings that lie on a boundary */
};

struct leaf {
    int labels[MAX_SYMBOLS];
    double d;
};

/* The root, then the others in the order of slicing. Returns false if a comparison is a toss-up:
 * symmetry repeats it, and rounding can settle each copy its own way, which no nudge imitates. */
static bool order_symbols(const struct search *s, int root, int *order) {
    reference_counts *n = &s->result->counts;
    const struct normal_equations *system = s->system;
    const int others = system->size - 1;
    double noise[MAX_SYMBOLS] = {0}; /* after nulling, once the root is known */
    bool clear = true;
    order[0] = root;
    int *list = order + 1;
    for (int i = 0; i < others; i++) {
        const int j = list[i] = i + (i >= root);
        noise[j] = add_reals(n, system->w[j][j].re,
                             -norm(n, system->w[j][root]) / system->w[root][root].re);
    }
    for (int first = 0; first < others - 1; first++) {
        const bool last = first == others - 2;
        for (int i = others - 2; i >= first; i--) {
            const int p = list[i];
            const int q = list[i + 1];
            const double key_p = last ? 1 / system->a[p][p].re : noise[p];
            const double key_q = last ? 1 / system->a[q][q].re : noise[q];
            const double error_scale = last ? key_p : s->greatest * s->spread * system->w[p][p].re;
            clear = clear && fabs(key_q - key_p * ORDER_MARGIN) >= ROUNDING / 16 * error_scale;
            if (less(n, key_q, key_p * ORDER_MARGIN + s->nudge * ROUNDING * error_scale)) {
                list[i] = q;
                list[i + 1] = p;
            }
        }
    }
    return clear;
}

/* Eliminates from the last place to the second. Row i then reads
 *   rows[i][i] x_i + sum over j < i of rows[i][j] x_j = rows[i][size]. */
static void eliminate(const struct search *s, const int *order, number rows[][MAX_SYMBOLS + 1]) {
    reference_counts *n = &s->result->counts;
    const int size = s->system->size;
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++)
            rows[i][j] = s->system->a[order[i]][order[j]];
        rows[i][size] = s->system->b[order[i]];
    }
    for (int k = size - 1; k > 1; k--) {
        for (int i = 1; i < k; i++) {
            const number factor = scale(n, 1 / rows[k][k].re, rows[i][k]);
            for (int j = 0; j < k; j++)
                rows[i][j] = subtract(n, rows[i][j], multiply(n, factor, rows[k][j]));
            rows[i][size] = subtract(n, rows[i][size], multiply(n, factor, rows[k][size]));
        }
    }
}

/* The vectors of rounding.h for one order, with element i multiplied by weight[i] = sqrt(A_ii).
 * Fixing place i moves z along v[i]. */
struct sensitivity {
    double weight[MAX_SYMBOLS], v_length[MAX_SYMBOLS];
    double complex v[MAX_SYMBOLS][MAX_SYMBOLS];
    double complex z[MAX_SYMBOLS]; /* W b: no symbol is known */
};

static double length_of(int size, const double complex *x) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += squared(x[i]);
    return sqrt(sum);
}

static void find_sensitivity(const struct normal_equations *system, const int *order,
                             number rows[][MAX_SYMBOLS + 1], struct sensitivity *e) {
    *e = (struct sensitivity){0};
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

/* Fixes the place before i in z, and returns the error of place i's estimate, times its gain. */
static double next_error(const struct search *s, const struct sensitivity *e, int i, number known,
                         double complex *z) {
    const double complex move = from_number(known) - z[i - 1] / e->weight[i - 1];
    for (int k = i - 1; k < s->system->size; k++)
        z[k] += move * e->v[i - 1][k];
    /* Removing the bias moves z by up to v. */
    return slicing_error(e->v_length[i], sqrt(s->energy),
                         length_of(s->system->size, z) + e->v_length[i]);
}

/* Slices rest / D, scaled by D / (D - R) to remove its bias. */
static int slice(const struct search *s, number rest, double rest_error, double pivot) {
    const double gain = fmax(pivot - s->system->r, 0x1p-50 * pivot);
    const number estimate = scale(&s->result->counts, 1 / gain, rest);
    const double error = rest_error / gain;
    const double shift = s->nudge * error;
    uint8_t labels[MAX_POINTS];
    if (s->ties)
        *s->ties += reference_slice_within(&s->m->qam, estimate, error / 8, labels) - 1;
    return reference_slice(&s->result->counts, &s->m->qam,
                           (number){estimate.re + shift, estimate.im + shift});
}

/* Returns whether their order is clear. */
static bool grow_leaves(const struct search *s, int root, struct leaf *leaves) {
    reference_counts *n = &s->result->counts;
    const struct model *m = s->m;
    const int size = s->system->size;
    int order[MAX_SYMBOLS] = {0};
    number rows[MAX_SYMBOLS][MAX_SYMBOLS + 1] = {0};
    struct sensitivity sensitivity;
    const bool clear = order_symbols(s, root, order);
    eliminate(s, order, rows);
    find_sensitivity(s->system, order, rows, &sensitivity);
    for (int label = 0; label < m->qam.size; label++) {
        leaves[label] = (struct leaf){0};
        int *labels = leaves[label].labels;
        number symbols[MAX_SYMBOLS] = {0};
        double complex z[MAX_SYMBOLS];
        memcpy(z, sensitivity.z, sizeof z);
        labels[root] = label;
        symbols[root] = m->qam.point[label];
        for (int i = 1; i < size; i++) {
            number rest = rows[i][size];
            for (int j = 0; j < i; j++)
                rest = subtract(n, rest, multiply(n, rows[i][j], symbols[order[j]]));
            const double error = next_error(s, &sensitivity, i, symbols[order[i - 1]], z);
            labels[order[i]] = slice(s, rest, error, rows[i][i].re);
            symbols[order[i]] = m->qam.point[labels[order[i]]];
        }
        leaves[label].d = metric_of_codeword(n, m, m->code, symbols);
    }
    return clear;
}

/* Whether rounding could make a leaf the best that gives another symbol a different value. */
static bool has_rival(const struct search *s, int root, const struct leaf *leaves,
                      const struct leaf *best) {
    /* Ill-conditioned factors add to a metric's rounding. */
    const double rounding =
        s->m->slack * ROUNDING * s->energy * fmin(1 + s->greatest * s->spread / 1000, 8);
    for (int label = 0; label < s->m->qam.size; label++)
        for (int k = 0; leaves[label].d < best->d + rounding && k < s->system->size; k++)
            if (k != root && leaves[label].labels[k] != best->labels[k])
                return true;
    return false;
}

/* Each root's leaves count for its own symbol, and the best of them for every symbol. Returns
 * whether every order and best leaf is clear. */
static bool run(const struct search *s, struct leaves *kept) {
    reference_counts *n = &s->result->counts;
    bool clear = true;
    for (int root = 0; root < s->system->size; root++) {
        struct leaf leaves[MAX_POINTS];
        struct leaf best = {.d = INFINITY};
        clear &= grow_leaves(s, root, leaves);
        for (int label = 0; label < s->m->qam.size; label++) {
            kept->least_with[root][label] = fmin(kept->least_with[root][label], leaves[label].d);
            if (less(n, leaves[label].d, best.d))
                best = leaves[label];
        }
        visit(n, kept, s->system->size, best.labels, best.d);
        clear = clear && !has_rival(s, root, leaves, &best);
    }
    return clear;
}

/* Whether no nudge moves an LLR. A long one can undo what a short one does, so both are tried. */
static bool is_steady(const struct search *given, const reference_result *plain) {
    static const double nudges[] = {1, -1, 0.25, -0.25, 0.0625, -0.0625};
    const struct model *m = given->m;
    for (size_t i = 0; i < sizeof nudges / sizeof *nudges; i++) {
        struct leaves leaves;
        reference_result nudged = {0};
        struct search s = *given;
        s.nudge = nudges[i] * m->slack;
        s.result = &nudged;
        s.ties = NULL;
        reference_leaves_start(&leaves, m, true);
        run(&s, &leaves);
        reference_leaves_finish(&leaves, m, &nudged);
        for (int k = 0; k < m->shape.symbols * m->qam.bits; k++)
            if (fabs(nudged.llr[k] - plain->llr[k]) > 8 * m->slack * ROUNDING * s.energy)
                return false;
    }
    return true;
}

void reference_layered(const struct model *m, struct leaves *leaves, reference_result *result) {
    struct normal_equations system;
    reference_normal_equations(&result->counts, m, fmin(regulariser(m), channel_norm(m)), &system);
    struct search s = {.m = m, .system = &system, .result = result, .energy = energy_of_model(m)};
    for (int k = 0; k < system.size; k++) {
        s.greatest = fmax(s.greatest, system.a[k][k].re);
        s.spread += system.w[k][k].re;
    }
    int ties = 0;
    s.ties = &ties;
    const bool clear = run(&s, leaves);
    /* Samples of a few integers put many slicings on boundaries at once. A nudge moves them all
     * the same way, and rounding need not. */
    const int slicings = system.size * (system.size - 1) * m->qam.size;
    const bool many_ties = ties > 1 && ties > slicings / 50;
    reference_result plain = {0};
    reference_leaves_finish(leaves, m, &plain);
    result->on_a_boundary = !clear || many_ties || !is_steady(&s, &plain);
}
