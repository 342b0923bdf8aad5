/* Every pruned search against `split`: on every back end, on every kind of fading with every
 * mismatch, with and without a clip, and with a Y 60 dB too loud. */
#include <stdio.h>

#include "tests/library/fixture.h"

enum { MOST_CODEWORDS = 200, FLOATS = 2 * STCDET_MAX_RX * MAX_TX, LLRS = 24 };

static struct {
    char channel[64];
    float h[MOST_CODEWORDS * FLOATS], y[MOST_CODEWORDS * FLOATS], noise_var;
    float expected[MOST_CODEWORDS * LLRS];
    size_t n, compared;
} c;

static void compare_pruned(const stcdet_config *config) {
    const bool is_fast = strcmp(config->backend, "scalar") != 0 &&
                         stcdet_backend_query(config->backend) == STCDET_BACKEND_NATIVE;
    const size_t n = is_fast ? c.n : c.n / 16 + 1;
    static float got[MOST_CODEWORDS * LLRS];
    stcdet_plan *plan = plan_of(config);
    cr_assert_eq(stcdet_run_plain(plan, n, c.h, c.y, c.noise_var, got), STCDET_OK);
    size_t wrong = 0;
    for (size_t i = 0; i < n; i++) {
        const char *ours = (const char *)got + i * plan->output_size;
        const char *theirs = (const char *)c.expected + i * plan->output_size;
        reference_codeword codeword;
        if (!memcmp(ours, theirs, plan->output_size))
            continue;
        reference_load(config, c.h + i * plan->h_floats, c.y + i * plan->y_floats, c.noise_var,
                       &codeword);
        wrong += !(contract_distance(config, &codeword, ours, theirs) <=
                   contract_bound(config, &codeword));
    }
    cr_expect_eq(wrong, 0, "%s, clip %g, %s: %zu of %zu codewords differ", name_of(plan),
                 config->llr_clip, c.channel, wrong, n);
    c.compared += n;
    stcdet_plan_destroy(plan);
}

static void compare_on(stcdet_config config, enum channel fading, enum channel mismatch,
                       float y_gain, uint64_t seed) {
    static const double snrs_db[] = {0, -7, 8, -14, -28};
    const int tx = stcdet_code_at(config.code)->tx;
    const int antennas[] = {tx, 2, tx, 1, tx, 3, STCDET_MAX_RX};
    const size_t n = (size_t)fmin(MOST_CODEWORDS, 4 + 4e6 / case_cost(&config)) / THINNING + 1;
    c.n = n;
    config.rx = antennas[seed % 7];
    config.search = STCDET_SEARCH_SPLIT;
    stcdet_plan *split = plan_of(&config);
    snprintf(c.channel, sizeof c.channel, "%s + %s, Y times %g", channel_name(fading),
             channel_name(mismatch), y_gain);
    c.noise_var = channel_draw_mixed(split, fading, mismatch,
                                     stcdet_standard_snr_db(config.qam) + snrs_db[seed % 5], seed,
                                     n, c.h, c.y, NULL);
    for (size_t k = 0; k < n * split->y_floats; k++)
        c.y[k] *= y_gain;
    cr_assert_eq(stcdet_run_plain(split, n, c.h, c.y, c.noise_var, c.expected), STCDET_OK);
    config.search = STCDET_SEARCH_PRUNED;
    for (int k = 0; (config.backend = stcdet_backend_name(k)); k++)
        if (stcdet_backend_query(config.backend) >= STCDET_BACKEND_EMULATED)
            for_each_variant(&config, compare_pruned);
    stcdet_plan_destroy(split);
}

/* The slowest cases take each channel alone, and the others each pair too. */
static void compare_everywhere(stcdet_detector detector, float clip) {
    uint64_t seed = clip > 0;
    for (stcdet_config config = config_of(0, 0, 0, 2); stcdet_next_case(&config);) {
        if (config.detector != detector || !stcdet_has_search(&config, STCDET_SEARCH_PRUNED) ||
            !stcdet_has_search(&config, STCDET_SEARCH_SPLIT))
            continue;
        config.llr_clip = clip;
        for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
            const bool in_pairs = channel >= FADING_COUNT && case_cost(&config) < 1e6 / THINNING;
            compare_on(config, channel, channel, 1, seed++);
            for (int fading = CHANNEL_RAYLEIGH + 1; in_pairs && fading < FADING_COUNT; fading++)
                compare_on(config, fading, channel, 1, seed++);
        }
        for (int i = 0; i < 14 / THINNING + 1; i++) /* each number of antennas, twice */
            compare_on(config, CHANNEL_WEAK_ANTENNA, CHANNEL_LOUD_Y, 100, seed++);
    }
    cr_log_info("%zu codewords", c.compared);
    cr_assert_gt(c.compared, 0);
}

Test(exactness, pruned_ml_matches_split) {
    compare_everywhere(STCDET_ML, 0);
}

Test(exactness, pruned_max_log_matches_split) {
    compare_everywhere(STCDET_MAX_LOG, 0);
}

Test(exactness, pruned_max_log_matches_split_under_a_clip) {
    compare_everywhere(STCDET_MAX_LOG, 16);
}
