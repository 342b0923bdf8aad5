/* stcdet: SIMD detection of the IEEE 802.16e space-time codes, and of one to four layers.
 *
 * The model is Y = H X + N, with square QAM symbols of unit mean energy, and a candidate's metric
 * is d = |Y - H X|^2. Arrays are in C order, with real and imaginary parts interleaved:
 *
 *     h       n, rx, tx        complex float
 *     y       n, rx, slots     complex float
 *     x       n, tx, slots     complex float
 *     labels  n, symbols       a label's binary digits are the symbol's bits, the earliest highest
 *     llr     n, symbols, bits per symbol
 *
 * stcdet_run takes other types, layouts and noises.
 *
 * A plan is immutable and can be shared by threads. Running one allocates nothing, locks nothing
 * and needs no padding, nor more alignment than an array's own type. It uses under 64 KB of stack
 * with up to 8 antennas and under 128 KB with more; code D uses under 512 KB. Outputs must not
 * overlap inputs. The library never prints, exits or aborts, and leaves the floating-point state as
 * it found it.
 *
 * Numerical contract, with E = |Y|^2 + |H|^2:
 *  - An LLR is (least d with the bit 0 - least d with the bit 1) / N0, so positive means 1.
 *  - Against double precision, STCDET_ML returns a codeword whose d is within 1e-5 E of the least,
 *    and STCDET_MAX_LOG is within 1e-5 E / N0. STCDET_MMSE is within 1e-4 E / N0, for E / N0 up to
 *    1e5. The other detectors meet the first bounds except where a slicer, an ordering or the
 *    choice of a best leaf is within rounding of a boundary. That rounding grows with |Y| / |H|,
 *    and as the columns near dependence: for ZF and NC, as 1 / sin^2 of the angle between them.
 *  - STCDET_LATTICE adds a Gaussian to a list, so its LLRs are not of that form. They stop at 20,
 *    or at a lower clip, and take N0 as at least 2^-22 |H|^2. Each is within 0.5 of the same
 *    algorithm in double precision, except where rounding changes the basis or the list. With as
 *    many received samples as symbols, that is at most 2% of Rayleigh codewords. For SM1 the
 *    detector is Max-Log, stopped at 20.
 *  - For stcdet_run the bounds are those of the whitened H and Y. With a covariance whose condition
 *    number is up to 1e3, they are 1e-3 E.
 *  - A codeword's result does not depend on n, on its place in the batch, on its neighbours or on
 *    the arrays' layout.
 *  - Scaling H and Y together by 1e-9 to 1e9, and N0 by the square, keeps those bounds, while
 *    |H|^2, after h_gain, stays above 1e-30. A weaker channel counts as 0. A4 and A1 apply
 *    this to each of their two subcarriers.
 *  - ML and Max-Log keep them for a dead antenna, parallel columns and too few receive antennas.
 *    The other detectors return valid labels and finite LLRs there. For ZF and NC, an antenna
 *    150 dB below the other counts as dead. H = 0 gives LLRs of 0.
 *  - An antenna whose variance is infinite is left out, whatever its samples hold. So is one whose
 *    variance and row of H are all 0. A covariance's diagonal holds its variances.
 *  - A codeword holding NaN or infinity, whose E is above 1e36, whose noise is not positive
 *    (definite) or that has no antenna left gets labels 0 and LLRs 0. All others are decoded, and
 *    the call returns STCDET_NONFINITE.
 *  - A codeword whose sphere search reaches config.work_limit gets the best result so far. The call
 *    then returns STCDET_WORK_LIMIT_REACHED, even if others were not finite. By default only
 *    code D can: the others finish a slow sphere search with STCDET_SEARCH_SPLIT.
 */
#ifndef STCDET_H
#define STCDET_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STCDET_VERSION "0.2.0"
#define STCDET_RX_LIMIT 64 /* the most receive antennas */
#define STCDET_MAX_RX 8    /* the first release's limit, which programs may have sized arrays by */
#define STCDET_DEFAULT_WORK_LIMIT (1 << 26)
#define STCDET_MESSAGE_SIZE 256 /* enough for any message of stcdet_config_check */

#if defined(__GNUC__)
#define STCDET_API __attribute__((visibility("default")))
#else
#define STCDET_API
#endif

typedef enum stcdet_status {
    STCDET_OK = 0,
    STCDET_NONFINITE, /* the output is valid, with zeros for some codewords */
    STCDET_NULL_POINTER,
    STCDET_NO_MEMORY,
    STCDET_BAD_CONFIG_SIZE,
    STCDET_BAD_CODE,
    STCDET_BAD_DETECTOR,
    STCDET_BAD_QAM,
    STCDET_BAD_RX,
    STCDET_BAD_SEARCH,
    STCDET_BAD_BACKEND,
    STCDET_BAD_MAPPING,
    STCDET_BAD_ROTATION,
    STCDET_BAD_LLR_OPTION,
    STCDET_BAD_NOISE_VAR,
    STCDET_BAD_LABEL,
    STCDET_NOT_HARD, /* stcdet_detect on a plan that gives LLRs */
    STCDET_NOT_SOFT, /* stcdet_llr on a plan that gives labels */
    STCDET_BAD_BATCH_SIZE,
    STCDET_BAD_H_TYPE,
    STCDET_BAD_Y_TYPE,
    STCDET_BAD_H_GAIN,
    STCDET_BAD_NOISE_VAR_TYPE,
    STCDET_BAD_NOISE_COV_TYPE,
    STCDET_TWO_NOISES,
    STCDET_NO_NOISE,
    STCDET_BAD_OUT_TYPE,
    STCDET_BAD_OUT_STRIDE,
    STCDET_BAD_LLR_STEP,
    STCDET_WORK_LIMIT_REACHED, /* the output is valid, but not all of it is proved exact */
    STCDET_NOT_EQUALISING,     /* estimate or sinr, from a plan that is neither MMSE nor LATTICE */
    STCDET_BAD_ESTIMATE,
    STCDET_BAD_SINR
} stcdet_status;

typedef enum stcdet_code {
    STCDET_CODE_A,   /* Alamouti: 2 antennas, 2 slots, 2 symbols */
    STCDET_CODE_B,   /* spatial multiplexing: 2 antennas, 1 slot, 2 symbols */
    STCDET_CODE_C,   /* Matrix C, a Golden code: 2 antennas, 2 slots, 4 symbols */
    STCDET_CODE_A4,  /* two Alamouti blocks: 4 antennas, 4 slots, 4 symbols */
    STCDET_CODE_A1,  /* A4 of rotated symbols with their coordinates interleaved */
    STCDET_CODE_SM1, /* one layer: 1 antenna, 1 slot, 1 symbol */
    STCDET_CODE_SM3, /* three layers: 3 antennas, 1 slot, 3 symbols */
    STCDET_CODE_SM4, /* four-antenna Matrix C: 4 antennas, 1 slot, 4 symbols */
    STCDET_CODE_B4,  /* four-antenna Matrix B: 4 antennas, 2 slots, 4 symbols */
    STCDET_CODE_D    /* Matrix D: 4 antennas, 4 slots, 16 symbols */
} stcdet_code;

typedef enum stcdet_detector {
    STCDET_ML,      /* hard, exact; every code */
    STCDET_MAX_LOG, /* soft, exact; every code */
    STCDET_ES_ZF,   /* hard; Matrix C */
    STCDET_ES_NC,   /* hard; Matrix C */
    STCDET_DPT_ZF,  /* soft; Matrix C */
    STCDET_DPT_NC,  /* soft; Matrix C */
    STCDET_ZF,      /* hard; Matrix B with rx >= 2 */
    STCDET_NC,      /* hard; Matrix B with rx >= 2 */
    STCDET_MMSE,    /* soft, linear; every code but A, A4 and A1 */
    STCDET_LAYERED, /* soft, fixed time; near exact on independent fading; C, SM3, SM4, B4, D */
    STCDET_LATTICE  /* the same, also at medium antenna correlation; SM1, B, SM3, SM4, B4, C */
} stcdet_detector;

typedef enum stcdet_search {
    STCDET_SEARCH_AUTO,  /* the fastest of the others; never a different detector */
    STCDET_SEARCH_FULL,  /* every leaf of the detector's definition; fixed time */
    STCDET_SEARCH_SPLIT, /* exact, by the code's structure; fixed time; ML and Max-Log; not D */
    STCDET_SEARCH_PRUNED /* exact, skipping leaves by a bound; ML and Max-Log */
} stcdet_search;

typedef enum stcdet_mapping {
    STCDET_MAPPING_WIMAX, /* the first half of a symbol's bits give I, the second half Q */
    STCDET_MAPPING_3GPP   /* bits alternate between I and Q, as in TS 38.211 */
} stcdet_mapping;

typedef enum stcdet_rotation {
    STCDET_ROTATION_DEFAULT, /* atan(2) / 2, or 31.72 degrees */
    STCDET_ROTATION_PER_QAM, /* 66, 74 and 58 degrees for QPSK, 16-QAM and 64-QAM */
    STCDET_ROTATION_THETA    /* theta_degrees */
} stcdet_rotation;

typedef enum stcdet_llr_sign { STCDET_POSITIVE_IS_1, STCDET_POSITIVE_IS_0 } stcdet_llr_sign;

typedef struct stcdet_config {
    size_t size; /* set by STCDET_CONFIG_INIT, so that later releases can add fields */
    stcdet_code code;
    stcdet_detector detector;
    int qam; /* 4, 16, 64 or 256; stcdet_config_check lists those of a detector */
    int rx;  /* 1 to STCDET_RX_LIMIT */
    stcdet_search search;
    stcdet_mapping mapping;
    const char *backend; /* NULL for the fastest; or "scalar", "avx2", "avx512", "neon" */
    stcdet_llr_sign llr_sign;
    float llr_clip;           /* the largest magnitude of an LLR; 0 for no limit */
    int measure;              /* nonzero: time the candidates now instead of reading the profile */
    stcdet_rotation rotation; /* code A1 only */
    double theta_degrees;     /* with STCDET_ROTATION_THETA only */
    uint64_t work_limit; /* the most nodes of one sphere search; 0 for STCDET_DEFAULT_WORK_LIMIT */
    /* A QAM order for each symbol of B, SM3 or SM4, with STCDET_MMSE or STCDET_LATTICE. 0 means
     * qam, which none may exceed. Every symbol has unit mean energy, and as many LLRs as qam has
     * bits: its own first, and then zeros. */
    int symbol_qam[4];
} stcdet_config;

// clang-format off
#define STCDET_CONFIG_INIT \
    {sizeof(stcdet_config), STCDET_CODE_C, STCDET_ML, 4, 2, STCDET_SEARCH_AUTO, \
     STCDET_MAPPING_WIMAX, NULL, STCDET_POSITIVE_IS_1, 0.0F, 0, STCDET_ROTATION_DEFAULT, 0.0, 0, \
     {0, 0, 0, 0}}
// clang-format on

typedef struct stcdet_plan stcdet_plan;

/* What a plan takes and gives, and what it chose. The plan owns it; later releases may add fields
 * at the end. */
typedef struct stcdet_plan_info {
    int rx, tx, slots, symbols, bits_per_symbol;
    int soft;             /* nonzero: run with stcdet_llr; zero: with stcdet_detect */
    stcdet_search search; /* never STCDET_SEARCH_AUTO */
    const char *backend;
    const char *reason; /* why this back end and search, in words */
} stcdet_plan_info;

/* The back end and search come from the config, then the variable STCDET_BACKEND, then the profile
 * that `stcdet tune` wrote (STCDET_PROFILE names another), then built-in defaults. On failure
 * *plan is NULL. */
STCDET_API stcdet_status stcdet_plan_create(const stcdet_config *config, stcdet_plan **plan);
STCDET_API void stcdet_plan_destroy(stcdet_plan *plan); /* accepts NULL */
STCDET_API const stcdet_plan_info *stcdet_plan_describe(const stcdet_plan *plan);

/* Judges a config as stcdet_plan_create does, and writes the cause of a refusal, with the valid
 * choices, to message[size]. message may be NULL. */
STCDET_API stcdet_status stcdet_config_check(const stcdet_config *config, char *message,
                                             size_t size);

/* Each runs on n codewords. noise_var is N0, the variance of one complex sample. */
STCDET_API stcdet_status stcdet_detect(const stcdet_plan *plan, size_t n, const float *h,
                                       const float *y, uint8_t *labels);
STCDET_API stcdet_status stcdet_llr(const stcdet_plan *plan, size_t n, const float *h,
                                    const float *y, float noise_var, float *llr);
STCDET_API stcdet_status stcdet_encode(const stcdet_plan *plan, size_t n, const uint8_t *labels,
                                       float *x);

typedef enum stcdet_type {
    STCDET_FLOAT32,
    STCDET_INT16,
    STCDET_BFLOAT16,
    STCDET_INT8,
    STCDET_UINT8
} stcdet_type;

/* Strides count elements, and a complex sample (I, then Q) is one. They may be negative. An input's
 * stride of 0 shares a value along that axis. */
typedef struct stcdet_input {
    const void *data;
    stcdet_type type;
    ptrdiff_t stride[3];
    size_t span; /* this many consecutive codewords share an entry of the first axis; 0 means 1 */
} stcdet_input;

typedef struct stcdet_output {
    void *data;
    stcdet_type type;
    ptrdiff_t stride[3];
} stcdet_output;

/* A receiver's own buffers. A soft detector needs one of the two noises; a hard one may omit it. */
typedef struct stcdet_batch {
    size_t size;            /* set by STCDET_BATCH_INIT, so that later releases can add fields */
    size_t n;               /* codewords */
    stcdet_input h;         /* codeword, rx, tx: complex float32, int16 (not scaled) or bfloat16 */
    stcdet_input y;         /* codeword, rx, slot: the same types */
    float h_gain;           /* multiplies H */
    stcdet_input noise_var; /* codeword, rx: float32; the variance of one complex sample */
    stcdet_input noise_cov; /* codeword, rx, rx: complex float32; E[n n^H], by its lower triangle */
    /* codeword, symbol, bit: LLRs in float32, int16 or int8; or codeword, symbol: uint8 labels */
    stcdet_output out;
    /* An integer output is the LLR divided by this, rounded and saturated symmetrically. 0 means
     * llr_clip over the type's greatest value. */
    float llr_step;
    /* H and the noise serve this many blocks of n codewords, such as OFDM symbols; 0 means 1. The
     * results are those of a call for each block. */
    size_t repeats;
    ptrdiff_t y_repeat, out_repeat; /* elements from one block of y and of out to the next */
    /* Optional, for STCDET_MMSE and STCDET_LATTICE. With either, out.data may be NULL. A zero
     * channel, or a codeword that is not finite, gives 0 for both. */
    stcdet_output
        estimate; /* codeword, symbol, repeat: complex float32; unbiased MMSE, as s is scaled */
    stcdet_output
        sinr; /* codeword, symbol: float32; the last block's estimate's SINR, as a ratio */
} stcdet_batch;

// clang-format off
#define STCDET_NO_INPUT {NULL, STCDET_FLOAT32, {0, 0, 0}, 0}
#define STCDET_NO_OUTPUT {NULL, STCDET_FLOAT32, {0, 0, 0}}
#define STCDET_BATCH_INIT \
    {sizeof(stcdet_batch), 0, STCDET_NO_INPUT, STCDET_NO_INPUT, 1.0F, STCDET_NO_INPUT, \
     STCDET_NO_INPUT, STCDET_NO_OUTPUT, 0.0F, 0, 0, 0, STCDET_NO_OUTPUT, STCDET_NO_OUTPUT}
// clang-format on

/* Gives the result of stcdet_detect or stcdet_llr on H and Y whitened to N0 = 1. */
STCDET_API stcdet_status stcdet_run(const stcdet_plan *plan, const stcdet_batch *batch);

STCDET_API const char *stcdet_status_message(stcdet_status status);
STCDET_API const char *stcdet_version(void);

/* The names that the command line uses, or NULL past the last value: count up from 0 to list. */
STCDET_API const char *stcdet_code_name(stcdet_code code);
STCDET_API const char *stcdet_detector_name(stcdet_detector detector);
STCDET_API const char *stcdet_search_name(stcdet_search search);
STCDET_API const char *stcdet_mapping_name(stcdet_mapping mapping);
STCDET_API const char *stcdet_backend_name(int index);

typedef enum stcdet_backend_state {
    STCDET_BACKEND_NOT_BUILT,
    STCDET_BACKEND_UNSUPPORTED, /* built, but this CPU or its operating system cannot run it */
    STCDET_BACKEND_EMULATED,    /* runs through SIMDe, for checking; never chosen automatically */
    STCDET_BACKEND_NATIVE
} stcdet_backend_state;

STCDET_API stcdet_backend_state stcdet_backend_query(const char *name);

#ifdef __cplusplus
}
#endif

#endif
