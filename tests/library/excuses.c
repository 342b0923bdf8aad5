/* An excuse must cover what rounding can do, or `stcdet check` fails a right kernel. It must cover
 * little else, or `check` has little to judge. */
#include "tests/library/fixture.h"

Test(excuses, cover_at_most_5_percent_of_rayleigh_codewords, .disabled = THINNING > 1) {
    for (stcdet_config config = config_of(0, 0, 0, 2); stcdet_next_case(&config);) {
        if (is_exact(&config))
            continue;
        stcdet_config usual = config;
        usual.rx = case_usual_rx(config.code);
        const bool is_d = config.code == STCDET_CODE_D;
        struct batch batch = draw(&usual, CHANNEL_RAYLEIGH, -4, is_d ? 40 : 200);
        size_t excused = 0;
        for (size_t i = 0; i < batch.n; i++) {
            const reference_codeword codeword = codeword_of(&batch, i);
            reference_result result;
            reference_solve(&usual, &codeword, &result);
            excused += contract_excuses(&usual, &codeword, &result);
        }
        cr_log_info("%s: %zu of %zu", name_of(batch.plan), excused, batch.n);
        cr_expect_leq(excused, batch.n / (is_d ? 4 : 20), "%s: %zu of %zu are excused",
                      name_of(batch.plan), excused, batch.n);
        release(&batch);
    }
}

/* Each has a slicing that one back end was seen to round the other way. The first four have a Y
 * 20 dB too loud, and the fifth has nearly parallel columns and a Y of noise alone. N0 is 1. */
static const struct {
    stcdet_code code;
    stcdet_detector detector;
    int qam, rx;
    float h[32], y[16];
} toss_ups[] = {
    {STCDET_CODE_B,
     STCDET_ZF,
     16,
     2,
     {1.43911486F, 10.2501038F, -7.66467268F, -5.09511042F, 5.18010598F, 6.9267342F, -8.70691472F,
      -0.0444436336F},
     {143.885441F, 12.080343F, 112.086568F, -51.024962F}},
    {STCDET_CODE_B,
     STCDET_NC,
     64,
     2,
     {-1.01162407F, -17.4104934F, -2.18671223F, 18.7286768F, -12.6546654F, 13.0121039F, 16.1442857F,
      -9.31979312F},
     {-38.5189985F, 293.223295F, 252.137438F, -175.143901F}},
    {STCDET_CODE_SM4,
     STCDET_LAYERED,
     64,
     2,
     {9.93511962F, -15.8546562F, 18.0942825F, -14.1408496F, 22.0441248F, -7.92530907F, 20.5056611F,
      -1.26012945F, 4.72567024F, -9.06339758F, 10.6321276F, -8.88051456F, 14.9388921F, -6.90564012F,
      15.3450365F, -4.20100552F},
     {101.716832F, 323.068477F, 55.6005366F, 188.941981F}},
    {STCDET_CODE_D,
     STCDET_LAYERED,
     16,
     2,
     {-2.5532896F, 10.4740508F, -5.92397394e-05F, 6.05493841e-05F, 8.22225669F, -3.68971738F,
      1.25322121F, -1.52568895F, 1.96771564F, 7.10111945F, -3.93159995e-06F, -3.83332875e-05F,
      1.08951997F, -3.9614751F, -4.65757473F, 1.00497846F},
     {-44.4850486F, 100.515738F, 249.636802F, -13.9161867F, -142.432367F, -37.8598566F, 99.2638232F,
      -60.5060583F, 148.418575F, 6.86756089F, -181.234713F, 59.468739F, 0.442340338F, 59.3900604F,
      37.2821865F, 62.2922756F}},
    {STCDET_CODE_SM4,
     STCDET_LAYERED,
     256,
     4,
     {18.6155102F,   -15.9968542F, 25.5187622F,  -0.994829104F, -23.8482787F, 7.15234044F,
      -24.5267723F,  5.96008376F,  -19.0525214F, -14.4239378F,  -7.11620524F, -23.3640885F,
      8.78059193F,   21.4403442F,  4.75793966F,  24.6246907F,   10.11881F,    -24.0375687F,
      28.8262724F,   -10.0009957F, -21.4663322F, 10.783875F,    -26.2529526F, 5.05378166F,
      -16.2536449F,  -18.3477976F, 1.73961128F,  -28.1201389F,  4.1604531F,   26.9761297F,
      0.0022552809F, 24.0158324F},
     {-35.787274F, -22.4979872F, -9.44531937F, 12.2332764F, 2.57366383F, 17.1011806F, 15.1021347F,
      -38.9224736F}},
    /* Without noise: once the best leaf is lost, two others tie. */
    {STCDET_CODE_C,
     STCDET_LAYERED,
     16,
     4,
     {-13.5954235F, 5.59032255F, -14.6924336F, 0.258065057F, -15.4013223F, 4.35654091F,
      -16.5023278F, -1.3781032F, -16.8033378F, 2.99947841F, -17.8634268F, -3.13217498F,
      -17.7029784F, 1.61144892F, -18.6274552F, -4.88050105F},
     {-28.2292961F, 0.886767242F, 5.20041253F, -9.5435792F, -30.6483384F, -2.06866124F, 6.68630965F,
      -9.44637801F, -32.3664446F, -5.02934475F, 7.96011478F, -9.14508784F, -33.2465486F,
      -7.83157173F, 8.950643F, -8.67403621F}},
};

Test(excuses, cover_a_slicing_whose_rounding_is_magnified_but_not_its_neighbours) {
    for (size_t i = 0; i < sizeof toss_ups / sizeof *toss_ups; i++) {
        const stcdet_config config =
            config_of(toss_ups[i].code, toss_ups[i].detector, toss_ups[i].qam, toss_ups[i].rx);
        reference_result result;
        reference_detect(&config, toss_ups[i].h, toss_ups[i].y, &result);
        cr_expect(result.on_a_boundary, "codeword %zu", i);
        if (config.rx < case_usual_rx(config.code)) /* other slicings are then toss-ups too */
            continue;
        float louder[16];
        for (int k = 0; k < 16; k++)
            louder[k] = 1.01F * toss_ups[i].y[k];
        reference_detect(&config, toss_ups[i].h, louder, &result);
        cr_expect(!result.on_a_boundary, "codeword %zu, 1%% louder", i);
    }
}
