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
#define LEAST_GAIN 0x1p-20         /* of R; the estimate of a weaker layer keeps some of its bias */

struct search {
    const struct model *m;
    const struct normal_equations *system;
    reference_result *result;
    double nudge;            /* the share of each error that is supposed; 0 for the result itself */
    double greatest, spread; /* A's greatest diagonal entry; W's trace */
    double energy;
};

struct leaf {
    int labels[MAX_SYMBOLS];
    double d;
    bool near_a_boundary; /* one of its slicings is, so a nudge may change it */
    int ties;             /* the rivals of its slicings that lie on a boundary */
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

/* A root's leaves, and what they share. */
struct tree {
    int order[MAX_SYMBOLS];
    number rows[MAX_SYMBOLS][MAX_SYMBOLS + 1];
    struct sensitivity sensitivity;
    struct leaf leaves[MAX_POINTS];
};

/* Slices rest / D, scaled by D / (D - R) to remove its bias. */
static int slice(const struct search *s, number rest, double rest_error, double pivot,
                 struct leaf *leaf) {
    const double gain = fmax(pivot - s->system->r, LEAST_GAIN * s->system->r);
    const number estimate = scale(&s->result->counts, 1 / gain, rest);
    const double error = rest_error / gain;
    const double shift = s->nudge * error;
    uint8_t labels[MAX_POINTS];
    if (reference_slice_within(&s->m->qam, estimate, s->m->slack * error, labels) > 1) {
        leaf->near_a_boundary = true;
        leaf->ties += reference_slice_within(&s->m->qam, estimate, error / 8, labels) - 1;
    }
    return reference_slice(&s->result->counts, &s->m->qam,
                           (number){estimate.re + shift, estimate.im + shift});
}

static void grow_leaf(const struct search *s, struct tree *tree, int label) {
    reference_counts *n = &s->result->counts;
    const struct model *m = s->m;
    const int size = s->system->size;
    const int *order = tree->order;
    struct leaf *leaf = &tree->leaves[label];
    number symbols[MAX_SYMBOLS] = {0};
    double complex z[MAX_SYMBOLS];
    memcpy(z, tree->sensitivity.z, sizeof z);
    *leaf = (struct leaf){0};
    leaf->labels[order[0]] = label;
    symbols[order[0]] = m->qam.point[label];
    for (int i = 1; i < size; i++) {
        number rest = tree->rows[i][size];
        for (int j = 0; j < i; j++)
            rest = subtract(n, rest, multiply(n, tree->rows[i][j], symbols[order[j]]));
        const double error = reference_next_error(&tree->sensitivity, i, symbols[order[i - 1]], z);
        leaf->labels[order[i]] = slice(s, rest, error, tree->rows[i][i].re, leaf);
        symbols[order[i]] = m->qam.point[leaf->labels[order[i]]];
    }
    leaf->d = metric_of_codeword(n, m, m->code, symbols);
}

/* From the tree's order. */
static void grow_tree(const struct search *s, struct tree *tree) {
    eliminate(s, tree->order, tree->rows);
    reference_find_sensitivity(s->system, s->energy, tree->order, tree->rows, &tree->sensitivity);
    for (int label = 0; label < s->m->qam.size; label++)
        grow_leaf(s, tree, label);
}

/* Grows again what the search's nudge can change. */
static void nudge_tree(const struct search *s, const struct tree *plain, struct tree *tree) {
    *tree = *plain;
    order_symbols(s, plain->order[0], tree->order);
    if (memcmp(tree->order, plain->order, sizeof tree->order) != 0) {
        grow_tree(s, tree);
        return;
    }
    for (int label = 0; label < s->m->qam.size; label++)
        if (plain->leaves[label].near_a_boundary)
            grow_leaf(s, tree, label);
}

/* A root's leaves count for its own symbol, and the best of them, which is returned, for every
 * symbol. */
static struct leaf keep_leaves(const struct search *s, const struct tree *tree,
                               struct leaves *kept) {
    reference_counts *n = &s->result->counts;
    double *least_with = kept->least_with[tree->order[0]];
    struct leaf best = {.d = INFINITY};
    for (int label = 0; label < s->m->qam.size; label++) {
        least_with[label] = fmin(least_with[label], tree->leaves[label].d);
        if (less(n, tree->leaves[label].d, best.d))
            best = tree->leaves[label];
    }
    visit(n, kept, s->system->size, best.labels, best.d);
    return best;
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

static bool gives_llrs(const struct search *s, const struct leaves *kept, const double *llrs) {
    const struct model *m = s->m;
    reference_result result = {0};
    reference_leaves_finish(kept, m, &result);
    for (int k = 0; k < m->shape.symbols * m->qam.bits; k++)
        if (fabs(result.llr[k] - llrs[k]) > 8 * m->slack * ROUNDING * s->energy)
            return false;
    return true;
}

/* Returns whether rounding could move an LLR. */
static bool search_every_root(const struct search *s, struct leaves *kept) {
    /* A long nudge can undo what a short one does, so both are tried. */
    static const double nudges[] = {1, -1, 0.25, -0.25, 0.0625, -0.0625};
    enum { NUDGES = sizeof nudges / sizeof *nudges };
    const int size = s->system->size;
    reference_result uncounted = {0};
    struct leaves kept_nudged[NUDGES];
    struct tree plain = {0};
    struct tree tree;
    bool unsure = false;
    int ties = 0;
    for (int i = 0; i < NUDGES; i++)
        reference_leaves_start(&kept_nudged[i], s->m, true);
    for (int root = 0; root < size; root++) {
        unsure |= !order_symbols(s, root, plain.order);
        grow_tree(s, &plain);
        const struct leaf best = keep_leaves(s, &plain, kept);
        unsure |= has_rival(s, root, plain.leaves, &best);
        for (int label = 0; label < s->m->qam.size; label++)
            ties += plain.leaves[label].ties;
        for (int i = 0; i < NUDGES && !unsure; i++) {
            struct search nudged = *s;
            nudged.nudge = nudges[i] * s->m->slack;
            nudged.result = &uncounted;
            nudge_tree(&nudged, &plain, &tree);
            const struct leaf new_best = keep_leaves(&nudged, &tree, &kept_nudged[i]);
            unsure = has_rival(s, root, tree.leaves, &new_best);
        }
    }
    /* Samples of a few integers put many slicings on boundaries at once. A nudge moves them all
     * the same way, and rounding need not. */
    const int slicings = size * (size - 1) * s->m->qam.size;
    unsure |= ties > 1 && ties > slicings / 50;
    reference_result unnudged = {0};
    reference_leaves_finish(kept, s->m, &unnudged);
    for (int i = 0; i < NUDGES && !unsure; i++)
        unsure = !gives_llrs(s, &kept_nudged[i], unnudged.llr);
    return unsure;
}

void reference_layered(const struct model *m, struct leaves *leaves, reference_result *result) {
    struct normal_equations system;
    reference_normal_equations(&result->counts, m, fmin(regulariser(m), channel_norm(m)), &system);
    struct search s = {.m = m, .system = &system, .result = result, .energy = energy_of_model(m)};
    for (int k = 0; k < system.size; k++) {
        s.greatest = fmax(s.greatest, system.a[k][k].re);
        s.spread += system.w[k][k].re;
    }
    result->on_a_boundary = search_every_root(&s, leaves);
}
