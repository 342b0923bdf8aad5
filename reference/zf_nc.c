/* ZF and NC for two unknown symbols. They detect Matrix B, and as the paper's appendix shows, also
 * what remains of Matrix C once two of its symbols are fixed.
 *
 * A codeword takes up to 32,768 slicings, so one is usually near a boundary, yet few of them can
 * move the result. So each leaf is also sorted as certain, if rounding to single precision cannot
 * change it, or else its every outcome as possible. The codeword is on a boundary only if a
 * possible leaf beats the certain ones. */
#include "reference/rounding.h"
#include "reference/searches.h"

enum { MAX_ROWS = 2 * MAX_RX };
enum tree { ENUMERATE_S1_S4, ENUMERATE_S2_S3 };

#define NEAR 2e-5 /* a relative distance that single precision may not resolve */

/* Columns count as parallel below this squared sine of their angle, where rounding in double
 * precision starts to reach the fifth digit of an estimate. */
#define PARALLEL 1e-11

/* beta = column[0] s[0] + column[1] s[1] + noise, and s[k] is estimated as filter[k]^H beta. */
struct system {
    int rows;
    enum solver solver;
    int first; /* the symbol that NC detects first */
    number column[2][MAX_ROWS], filter[2][MAX_ROWS];
    int symbol[2];       /* where s[k] stands in the codeword */
    double length[2];    /* of the columns */
    double magnifier[2]; /* |v| / D for s[k]; see rounding.h */
    double amplitude;    /* sqrt(E) */
    struct leaves certain, possible;
};

/* v / |v|^2, or 0 if v is 0. */
static void matched_filter(int rows, const number *v, number *filter, reference_result *result) {
    const double power = vector_norm(&result->counts, rows, v);
    if (power == 0)
        result->on_a_boundary = true;
    for (int i = 0; i < rows; i++)
        filter[i] = scale(&result->counts, power == 0 ? 0 : 1 / power, v[i]);
}

/* A row of the pseudo-inverse, which for two rows is the inverse in Eq. (6): the filter matched to
 * the part of the column that is orthogonal to the other. If there is no such part, ZF is ill-posed
 * and the whole column serves. */
static void nulling_filter(struct system *system, int k, reference_result *result) {
    reference_counts *n = &result->counts;
    const int rows = system->rows;
    const number *column = system->column[k];
    const number *other = system->column[1 - k];
    number onto_other[MAX_ROWS] = {0};
    number orthogonal[MAX_ROWS] = {0};
    matched_filter(rows, other, onto_other, result);
    const number overlap = inner_product(n, rows, onto_other, column);
    for (int i = 0; i < rows; i++)
        orthogonal[i] = subtract(n, column[i], multiply(n, overlap, other[i]));

    reference_counts guard = {0}; /* not part of the paper's algorithm */
    const double left = vector_norm(&guard, rows, orthogonal);
    const double whole = vector_norm(&guard, rows, column);
    const bool parallel = left <= PARALLEL * whole;
    result->on_a_boundary |= parallel;
    matched_filter(rows, parallel ? column : orthogonal, system->filter[k], result);
}

/* Whether |h1| > |h2|. A near tie is a decision boundary too. */
static bool first_antenna_is_stronger(const struct model *m, reference_result *result) {
    const double a = column_norm(&result->counts, m, 0);
    const double b = column_norm(&result->counts, m, 1);
    result->on_a_boundary |= fabs(a - b) <= m->slack * NEAR * (a + b);
    return less(&result->counts, b, a);
}

/* `favoured` is the symbol whose column is the stronger when |h1| > |h2|. */
static void prepare(struct system *system, const struct model *m, int favoured,
                    reference_result *result) {
    if (system->solver == ZERO_FORCING) {
        nulling_filter(system, 0, result);
        nulling_filter(system, 1, result);
    } else {
        system->first = first_antenna_is_stronger(m, result) ? favoured : 1 - favoured;
        const int second = 1 - system->first;
        nulling_filter(system, system->first, result);
        matched_filter(system->rows, system->column[second], system->filter[second], result);
    }
    reference_counts uncounted = {0};
    system->amplitude = sqrt(energy_of_model(m));
    for (int k = 0; k < 2; k++) {
        const double power = vector_norm(&uncounted, system->rows, system->filter[k]); /* 1 / D */
        const bool nulls = system->solver == ZERO_FORCING || k == system->first;
        system->length[k] = sqrt(vector_norm(&uncounted, system->rows, system->column[k]));
        system->magnifier[k] = (nulls ? M_SQRT2 : 1) * system->length[k] * power;
    }
}

static double metric_of_leaf(reference_counts *n, const struct model *m, const int *labels) {
    number s[4] = {0};
    for (int k = 0; k < m->shape.symbols; k++)
        s[k] = m->qam.point[labels[k]];
    return m->code == STCDET_CODE_C ? metric_of_matrix_c(n, m, s)
                                    : metric_of_codeword(n, m, STCDET_CODE_B, s);
}

/* NC cancels the first symbol from beta. */
static number estimate_second(reference_counts *n, const struct system *system, const number *beta,
                              number first) {
    const number *filter = system->filter[1 - system->first];
    const number *column = system->column[system->first];
    if (system->solver == ZERO_FORCING)
        return inner_product(n, system->rows, filter, beta);
    number sum = {0, 0};
    for (int i = 0; i < system->rows; i++) {
        const number rest = subtract(n, beta[i], multiply(n, column[i], first));
        const number term = multiply(n, conjugate(filter[i]), rest);
        sum = i == 0 ? term : add(n, sum, term);
    }
    return sum;
}

/* The labels that single precision could give s[k], if the other symbol is estimated as `other`. */
static int outcomes(const struct system *system, const struct model *m, int k, number estimate,
                    number other, uint8_t *labels) {
    const double size = fmax(m->qam.spacing, sqrt(squared(from_number(estimate))));
    const double solution =
        system->length[k] * size + system->length[1 - k] * sqrt(squared(from_number(other)));
    const double error = slicing_error(system->magnifier[k], system->amplitude, solution);
    return reference_slice_within(&m->qam, estimate, fmax(m->slack * NEAR * size, error), labels);
}

/* Completes a leaf whose other symbols have their labels. */
static void solve(struct system *system, const struct model *m, const number *beta, int *labels,
                  struct leaves *leaves, reference_result *result) {
    reference_counts uncounted = {0};
    reference_counts *n = &result->counts;
    const int symbols = m->shape.symbols;
    int *first = &labels[system->symbol[system->first]];
    int *second = &labels[system->symbol[1 - system->first]];
    const number estimate = inner_product(n, system->rows, system->filter[system->first], beta);
    *first = reference_slice(n, &m->qam, estimate);
    *second = reference_slice(n, &m->qam, estimate_second(n, system, beta, m->qam.point[*first]));
    reference_counts *ranking =
        m->code == STCDET_CODE_C ? n : &uncounted; /* B's one leaf just wins */
    const double d = metric_of_leaf(ranking, m, labels);
    visit(ranking, leaves, symbols, labels, d);

    uint8_t firsts[MAX_POINTS];
    uint8_t seconds[MAX_POINTS];
    const number unsliced = estimate_second(&uncounted, system, beta, estimate);
    const int first_count = outcomes(system, m, system->first, estimate, unsliced, firsts);
    for (int i = 0; i < first_count && !result->on_a_boundary; i++) {
        *first = firsts[i];
        const number other = estimate_second(&uncounted, system, beta, m->qam.point[*first]);
        const int second_count = outcomes(system, m, 1 - system->first, other, estimate, seconds);
        const bool certain = first_count * second_count == 1;
        result->on_a_boundary = first_count * second_count > 16; /* as good as ill-posed */
        for (int j = 0; j < second_count; j++) {
            *second = seconds[j];
            visit(&uncounted, certain ? &system->certain : &system->possible, symbols, labels,
                  certain ? d : metric_of_leaf(&uncounted, m, labels));
        }
    }
}

static void search_matrix_b(struct system *system, const struct model *m, struct leaves *leaves,
                            reference_result *result) {
    system->rows = m->rx;
    for (int k = 0; k < 2; k++) {
        system->symbol[k] = k;
        for (int l = 0; l < m->rx; l++)
            system->column[k][l] = m->h[k][l];
    }
    prepare(system, m, 0, result);
    solve(system, m, m->y[0], (int[4]){0}, leaves, result);
}

/* The matrix of Eq. (5), (12) and (19), or its counterpart for (s1, s4). Row 2 l + t is receive
 * antenna l in slot t. */
static void fill_columns(struct system *system, const struct model *m, enum tree tree,
                         reference_counts *n) {
    for (int l = 0; l < m->rx; l++) {
        const number h1 = scale(n, GOLDEN_G, m->h[0][l]);
        const number h2 = scale(n, GOLDEN_G, m->h[1][l]);
        const number rh1 = scale(n, GOLDEN_R, h1);
        const number rh2 = scale(n, GOLDEN_R, h2);
        const number of_s2_s3[2][2] = {{h2, negated(rh2)}, {rh1, h1}};
        const number of_s1_s4[2][2] = {{h1, times_j(rh1)}, {times_j(rh2), h2}};
        for (int slot = 0; slot < 2; slot++)
            for (int k = 0; k < 2; k++)
                system->column[k][2 * l + slot] =
                    tree == ENUMERATE_S1_S4 ? of_s2_s3[slot][k] : of_s1_s4[slot][k];
    }
}

/* Eq. (11): what is received, less the share of the two enumerated symbols. */
static void fill_beta(const struct model *m, enum tree tree, const number *s, number *beta,
                      reference_counts *n) {
    for (int l = 0; l < m->rx; l++) {
        for (int slot = 0; slot < 2; slot++) {
            const number share = tree == ENUMERATE_S1_S4 ? share_of_s1_s4(n, m, slot, l, s)
                                                         : share_of_s2_s3(n, m, slot, l, s);
            beta[2 * l + slot] = subtract(n, m->y[slot][l], scale(n, GOLDEN_G, share));
        }
    }
}

static void search_tree(struct system *system, const struct model *m, enum tree tree,
                        struct leaves *leaves, reference_result *result) {
    static const int pairs[2][2] = {[ENUMERATE_S1_S4] = {0, 3}, [ENUMERATE_S2_S3] = {1, 2}};
    const int *enumerated = pairs[tree];
    system->rows = 2 * m->rx;
    for (int k = 0; k < 2; k++)
        system->symbol[k] = pairs[1 - tree][k];
    fill_columns(system, m, tree, &result->counts);
    prepare(system, m, tree == ENUMERATE_S1_S4 ? 1 : 0, result); /* s3 or s1 */

    number beta[MAX_ROWS] = {0};
    for (int leaf = 0; leaf < m->qam.size * m->qam.size; leaf++) {
        int labels[4] = {0};
        number s[4] = {0};
        labels[enumerated[0]] = leaf / m->qam.size;
        labels[enumerated[1]] = leaf % m->qam.size;
        for (int k = 0; k < 2; k++)
            s[enumerated[k]] = m->qam.point[labels[enumerated[k]]];
        fill_beta(m, tree, s, beta, &result->counts);
        solve(system, m, beta, labels, leaves, result);
    }
}

/* With two trees, their leaves are pooled as in Section IV. */
void reference_zf_nc(const struct model *m, enum solver solver, int trees, struct leaves *leaves,
                     reference_result *result) {
    struct system system = {.solver = solver};
    reference_leaves_start(&system.certain, m, leaves->soft);
    reference_leaves_start(&system.possible, m, leaves->soft);
    if (m->code == STCDET_CODE_B)
        search_matrix_b(&system, m, leaves, result);
    else
        search_tree(&system, m, ENUMERATE_S1_S4, leaves, result);
    if (trees == 2)
        search_tree(&system, m, ENUMERATE_S2_S3, leaves, result);
    result->on_a_boundary |= reference_leaves_beat(&system.possible, &system.certain, m);
}
