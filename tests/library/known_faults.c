/* Inputs that defeat a shortcut, each with its right result. */
#include <complex.h>

#include "tests/library/fixture.h"

static void dead_antenna(const stcdet_config *config) {
    const float complex h[] = {0, -0.08662539F - 0.22015026F * I, 0, -1.3791783F - 0.43436596F * I};
    const float complex y[] = {0.25552002F - 0.21009505F * I, -0.030637447F - 0.20188555F * I,
                               0.14610723F - 1.9321952F * I, -1.229456F - 0.73413324F * I};
    float llr[16];
    stcdet_plan *plan = plan_of(config);
    cr_assert_eq(stcdet_llr(plan, 1, (const float *)h, (const float *)y, 0.002F, llr), STCDET_OK);
    cr_expect(fabsf(llr[0] + 6.93F) < 0.01F && fabsf(llr[14] - 6.93F) < 0.01F &&
                  fabsf(llr[15] + 6.93F) < 0.01F,
              "%s: %g %g %g", name_of(plan), llr[0], llr[14], llr[15]);
    stcdet_plan_destroy(plan);
}

Test(known_faults, a_single_open_leaf_need_not_be_the_nearest) {
    stcdet_config config = config_of(STCDET_CODE_C, STCDET_MAX_LOG, 16, 2);
    config.llr_clip = 16;
    for_each_kernel_of(&config, dead_antenna);
}

static void tied_leaves(const stcdet_config *config) {
    const float complex h[] = {2 * I, I, -5 + 2 * I, 1 - I, I, -2 + I, -2 * I, 2 - 3 * I, -2};
    const float complex y[] = {-2 + 3 * I, 1 + 2 * I, 1};
    uint8_t labels[3];
    stcdet_plan *plan = plan_of(config);
    cr_assert_eq(stcdet_detect(plan, 1, (const float *)h, (const float *)y, labels), STCDET_OK);
    cr_expect_float_eq(reference_metric(config, (const float *)h, (const float *)y, labels), 2.01,
                       0.005, "%s", name_of(plan));
    stcdet_plan_destroy(plan);
}

Test(known_faults, tied_leaves_do_not_mix) {
    const stcdet_config config = config_of(STCDET_CODE_SM3, STCDET_ML, 16, 3);
    for_each_kernel_of(&config, tied_leaves);
}

static void faint_dead_antenna(const stcdet_config *config) {
    const float complex h[] = {0, 1.40477267e-12F + 5.45669022e-12F * I, 0,
                               3.32155202e-12F + 7.29660961e-13F * I};
    const float complex y[] = {-3.48390349e-12F + 1.00138908e-11F * I,
                               -3.99973501e-12F - 1.07509036e-11F * I};
    float llr[16];
    stcdet_plan *plan = plan_of(config);
    cr_assert_eq(stcdet_llr(plan, 1, (const float *)h, (const float *)y, 7.96214e-22F, llr),
                 STCDET_OK);
    cr_expect_float_eq(llr[8], -0.029535, 1e-5, "%s: %g", name_of(plan), llr[8]);
    stcdet_plan_destroy(plan);
}

Test(known_faults, a_faint_channel_survives_nulling_a_dead_antenna) {
    const stcdet_config config = config_of(STCDET_CODE_B, STCDET_MAX_LOG, 256, 2);
    for_each_kernel_of(&config, faint_dead_antenna);
}

static void loud_with_a_weak_antenna(const stcdet_config *config) {
    const float h[] = {-183731104.0F, 1.45524954e9F, 7837.88965F, -13236.0088F};
    const float y[] = {-914436224.0F, 2.19142083e10F, 5.75249562e9F, 1.00626944e10F};
    const uint8_t best[] = {30, 31, 31, 63};
    uint8_t labels[4];
    stcdet_plan *plan = plan_of(config);
    cr_assert_eq(stcdet_detect(plan, 1, h, y, labels), STCDET_OK);
    cr_expect_leq(reference_metric(config, h, y, labels) - reference_metric(config, h, y, best),
                  TOLERANCE * reference_energy(config, h, y), "%s", name_of(plan));
    stcdet_plan_destroy(plan);
}

Test(known_faults, two_levels_do_not_judge_a_guess_when_kappa_is_small) {
    const stcdet_config config = config_of(STCDET_CODE_C, STCDET_ML, 64, 1);
    for_each_kernel_of(&config, loud_with_a_weak_antenna);
}

/* The second column is 100 to 140 dB down and nearly parallel to the first, or it is 0. */
static void faint_parallel_column(const stcdet_config *config) {
    static const float gains[] = {1e-5F, 1e-6F, 1e-7F, 0};
    stcdet_plan *plan = plan_of(config);
    for (int i = 0; i < 4; i++) {
        const float complex h[] = {1, gains[i], I, gains[i] * (0.02F + I)};
        const float complex y[] = {0.33F + 0.76F * I, -0.75F + 0.34F * I};
        uint8_t labels[2];
        reference_result truth;
        reference_detect(config, (const float *)h, (const float *)y, &truth);
        cr_assert_eq(stcdet_detect(plan, 1, (const float *)h, (const float *)y, labels), STCDET_OK);
        cr_expect_eq(labels[0], truth.labels[0], "%s, gain %g", name_of(plan), gains[i]);
    }
    stcdet_plan_destroy(plan);
}

Test(known_faults, the_floor_on_a_gain_does_not_bias_nulling) {
    for (stcdet_detector detector = STCDET_ZF; detector <= STCDET_NC; detector++) {
        const stcdet_config config = config_of(STCDET_CODE_B, detector, 64, 2);
        for_each_kernel_of(&config, faint_parallel_column);
    }
}

static void layer_far_below_the_noise(const stcdet_config *config) {
    const float h[] = {-1.41586911F,  -2.92995673F, 1.64664356e-05F, 0.000118743539F,
                       -0.176023831F, 2.45075049F,  -1.23538261F,    2.25437935F};
    const float y[] = {2.28068209F, 0.356834373F};
    float llr[16];
    reference_result truth;
    stcdet_plan *plan = plan_of(config);
    reference_detect(config, h, y, &truth);
    cr_assert_eq(stcdet_llr(plan, 1, h, y, 1, llr), STCDET_OK);
    for (int k = 0; k < 16; k++)
        cr_expect_float_eq(llr[k], truth.llr[k], TOLERANCE * reference_energy(config, h, y),
                           "%s, LLR %d", name_of(plan), k);
    stcdet_plan_destroy(plan);
}

Test(known_faults, the_reference_has_the_same_floor_on_a_layers_gain) {
    const stcdet_config config = config_of(STCDET_CODE_SM4, STCDET_LAYERED, 16, 1);
    for_each_kernel_of(&config, layer_far_below_the_noise);
}

enum { CODEWORDS = TILE + 3, MOST_RX = 20, MOST_FLOATS = CODEWORDS * 2 * MOST_RX * MAX_TX };

/* Codewords of one variance, and room to change them. */
struct link {
    stcdet_plan *plan;
    float h[MOST_FLOATS], y[MOST_FLOATS], noise_var;
    float llrs[CODEWORDS * MAX_LLRS];
    stcdet_batch batch;
};

static void open_link(struct link *link, const stcdet_config *config) {
    link->plan = plan_of(config);
    link->noise_var = 0.25F;
    unsigned state = 802;
    for (int i = 0; i < MOST_FLOATS; i++) {
        link->h[i] = (float)(rand_r(&state) % 2001 - 1000) / 1000;
        link->y[i] = (float)(rand_r(&state) % 2001 - 1000) / 1000;
    }
    link->batch = stcdet_plain_batch(&link->plan->job, true);
    link->batch.n = CODEWORDS;
    link->batch.h.data = link->h;
    link->batch.y.data = link->y;
    link->batch.noise_var.data = &link->noise_var;
    link->batch.out.data = link->llrs;
}

static void expect_same_llrs(struct link *got, struct link *right) {
    cr_assert_eq(stcdet_run(got->plan, &got->batch), STCDET_OK, "%s", name_of(got->plan));
    cr_assert_eq(stcdet_run(right->plan, &right->batch), STCDET_OK);
    float worst = 0;
    float greatest = 0;
    for (int i = 0; i < CODEWORDS * got->plan->job.llrs; i++) {
        worst = fmaxf(worst, fabsf(got->llrs[i] - right->llrs[i]));
        greatest = fmaxf(greatest, fabsf(right->llrs[i]));
    }
    cr_expect(greatest > 1 && worst < 2e-3F, "%s: off by %g", name_of(got->plan), worst);
    stcdet_plan_destroy(got->plan);
    stcdet_plan_destroy(right->plan);
}

static struct link changed, plain;

static void for_each_family(int rx, void (*test)(const stcdet_config *config)) {
    static const stcdet_code codes[] = {STCDET_CODE_A, STCDET_CODE_B, STCDET_CODE_C,
                                        STCDET_CODE_SM3};
    for (size_t i = 0; i < sizeof codes / sizeof codes[0]; i++) {
        stcdet_config config = config_of(codes[i], STCDET_MAX_LOG, 4, rx);
        for (int k = 0; (config.backend = stcdet_backend_name(k)); k++)
            if (stcdet_config_check(&config, NULL, 0) == STCDET_OK)
                test(&config);
    }
}

static void large_gains(const stcdet_config *config) {
    static const float gains[] = {1e16F, -1e18F, 1e-18F, 3, 1000, 0.01F};
    static const float scales[] = {1, 1e-14F, 1e16F}; /* of H after the gain, and of Y */
    for (size_t k = 0; k < 3 * sizeof gains / sizeof gains[0]; k++) {
        const float scale = scales[k % 3];
        open_link(&changed, config);
        open_link(&plain, config);
        for (int i = 0; i < MOST_FLOATS; i++) {
            changed.h[i] = changed.h[i] * scale / gains[k / 3];
            changed.y[i] *= scale;
        }
        changed.noise_var *= scale * scale;
        changed.batch.h_gain = gains[k / 3];
        expect_same_llrs(&changed, &plain);
    }
}

Test(known_faults, the_limits_on_h_apply_after_its_gain) {
    for_each_family(4, large_gains);
}

static void scale_antenna(struct link *link, int antenna, float scale) {
    const stcdet_plan_info *info = &link->plan->info;
    for (int row = antenna; row < CODEWORDS * info->rx; row += info->rx) {
        for (int i = 0; i < 2 * info->tx; i++)
            link->h[2 * info->tx * row + i] *= scale;
        for (int i = 0; i < 2 * info->slots; i++)
            link->y[2 * info->slots * row + i] *= scale;
    }
}

static float variances[MOST_RX];
static float complex covariance[MOST_RX][MOST_RX];

/* As a variance for each antenna, or as a diagonal covariance. */
static void give_variances(struct link *link, bool as_covariance) {
    for (int i = 0; i < MOST_RX; i++)
        covariance[i][i] = variances[i];
    link->batch.noise_var =
        (stcdet_input){as_covariance ? NULL : variances, STCDET_FLOAT32, {0, 1}, 0};
    link->batch.noise_cov =
        (stcdet_input){as_covariance ? covariance : NULL, STCDET_FLOAT32, {0, MOST_RX, 1}, 0};
}

static void reset_links(const stcdet_config *config) {
    open_link(&changed, config);
    open_link(&plain, config);
    for (int i = 0; i < MOST_RX; i++)
        variances[i] = plain.noise_var;
}

static void silent_antenna(const stcdet_config *config) {
    for (int k = 0; k < 12; k++) {
        const int antenna = k % 3 * (config->rx - 1) / 2;
        const bool infinite = k / 3 % 2;
        reset_links(config);
        variances[antenna] = infinite ? INFINITY : 0;
        scale_antenna(&changed, antenna, infinite ? NAN : 0);
        scale_antenna(&plain, antenna, 0);
        give_variances(&changed, k >= 6);
        expect_same_llrs(&changed, &plain);
    }
}

Test(known_faults, a_silent_antenna_is_left_out) {
    static const int antennas[] = {2, 4, 5, MOST_RX};
    for (size_t i = 0; i < sizeof antennas / sizeof antennas[0]; i++)
        for_each_family(antennas[i], silent_antenna);
}

static void all_silent(const stcdet_config *config) {
    for (int k = 0; k < 4; k++) {
        open_link(&changed, config);
        for (int antenna = 0; antenna < config->rx; antenna++) {
            variances[antenna] = k % 2 ? INFINITY : 0;
            scale_antenna(&changed, antenna, 0);
        }
        give_variances(&changed, k >= 2);
        cr_expect_eq(stcdet_run(changed.plan, &changed.batch), STCDET_NONFINITE);
        stcdet_plan_destroy(changed.plan);
    }
}

Test(known_faults, a_codeword_with_no_antenna_left_is_not_finite) {
    for_each_family(1, all_silent);
    for_each_family(3, all_silent);
}

static void far_apart(const stcdet_config *config) {
    static const float scales[][2] = {{1e-10F, 1e10F}, {1e-18F, 10}, {1e17F, 1e-17F}};
    for (int k = 0; k < 6; k++) {
        reset_links(config);
        for (int antenna = 0; antenna < 2; antenna++) {
            variances[antenna] *= scales[k / 2][antenna] * scales[k / 2][antenna];
            scale_antenna(&changed, antenna, scales[k / 2][antenna]);
        }
        give_variances(&changed, k % 2);
        expect_same_llrs(&changed, &plain);
    }
}

Test(known_faults, variances_may_lie_any_distance_apart) {
    for_each_family(4, far_apart);
}

/* Sends every pair of 16-QAM symbols without noise, and counts the LLRs above 16. */
static void count_confident(const stcdet_config *config, const float complex h[4], int *right,
                            int *wrong) {
    stcdet_plan *plan = plan_of(config);
    *right = *wrong = 0;
    for (int pair = 0; pair < 256; pair++) {
        const uint8_t sent[2] = {(uint8_t)(pair / 16), (uint8_t)(pair % 16)};
        float complex x[2];
        float llr[8];
        stcdet_encode(plan, 1, sent, (float *)x);
        const float complex y[2] = {h[0] * x[0] + h[1] * x[1], h[2] * x[0] + h[3] * x[1]};
        cr_assert_eq(stcdet_llr(plan, 1, (const float *)h, (const float *)y, 1e-8F, llr),
                     STCDET_OK);
        for (int bit = 0; bit < 8; bit++)
            *((llr[bit] > 0) == (pair >> (7 - bit) & 1) ? right : wrong) += fabsf(llr[bit]) > 16;
    }
    stcdet_plan_destroy(plan);
}

static void below_the_floor(const stcdet_config *config) {
    int right;
    int wrong;
    count_confident(config, (float complex[]){1, I, -1, -I}, &right, &wrong);
    cr_expect(right == 0 && wrong == 0, "%s, rank one: %d, %d", config->backend, right, wrong);
    count_confident(config, (float complex[]){1, I, 1, -1}, &right, &wrong);
    cr_expect(right == 8 * 256, "%s, rank two: %d", config->backend, right);
}

Test(known_faults, mmse_is_only_as_confident_as_its_filter_allows) {
    const stcdet_config config = config_of(STCDET_CODE_B, STCDET_MMSE, 16, 2);
    for_each_kernel_of(&config, below_the_floor);
}

/* The work is counted in leaves and nodes: at most split's own, after a tree of a third as many. */
static void far_too_loud(const stcdet_config *config) {
    if (config->search != STCDET_SEARCH_PRUNED)
        return;
    open_link(&changed, config);
    for (int i = 0; i < MOST_FLOATS; i++) {
        changed.h[i] = i / 2 % 4 ? changed.h[i - 2] : changed.h[i]; /* parallel columns */
        changed.y[i] *= 3;
    }
    stcdet_config unbounded = *config;
    unbounded.work_limit = 16 * 16 * 16 - 1; /* below split's leaves, it replaces the deadline */
    stcdet_plan *plan = plan_of(&unbounded);
    cr_expect_eq(stcdet_run_plain(changed.plan, TILE, changed.h, changed.y, 1, changed.llrs),
                 STCDET_OK);
    cr_expect_eq(stcdet_run_plain(plan, TILE, changed.h, changed.y, 1, changed.llrs),
                 STCDET_WORK_LIMIT_REACHED, "%s", name_of(plan));
    const double share =
        stcdet_share_of_leaves(changed.plan, TILE, changed.h, changed.y, 1, changed.llrs);
    cr_expect(share > 0.1 && share < 0.67, "%s: %g", name_of(plan), share);
    stcdet_plan_destroy(plan);
    stcdet_plan_destroy(changed.plan);
}

Test(known_faults, a_slow_tree_search_ends_with_split) {
    const stcdet_config config = config_of(STCDET_CODE_SM4, STCDET_MAX_LOG, 16, 4);
    for_each_kernel_of(&config, far_too_loud);
}
