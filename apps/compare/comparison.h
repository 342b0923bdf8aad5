/* The judgement of one results file against another. */
#ifndef STCDET_COMPARE_COMPARISON_H
#define STCDET_COMPARE_COMPARISON_H

#include "apps/compare/results.h"
#include "apps/compare/row_filter.h"
#include "apps/compare/statistics.h"
#include "apps/support/markdown.h"

enum verdict {
    VERDICT_SAME,
    VERDICT_FASTER,
    VERDICT_NEW,
    VERDICT_RETIRED,   /* only in the base, because stcdet no longer has that stage */
    VERDICT_SKIPPED,   /* in every file that has it */
    VERDICT_UNCERTAIN, /* slower by more than the threshold, but not significantly */
    VERDICT_ACCEPTED,  /* slower, and named as intended */
    VERDICT_SLOWER,    /* this and those below fail the comparison */
    VERDICT_MISSING,
    VERDICT_ERROR,
    VERDICT_COUNT
};

struct comparison_rules {
    double threshold; /* 0.1 for 10% */
    double alpha;     /* the accepted chance of a false alarm, over all rows */
    bool cpu_time;
    const struct row_filter *filter; /* NULL for every row */
    const char *const *accepted;     /* names or wildcards of rows that may be slower */
    size_t accepted_count;
};

/* What is not known is NaN. */
struct change {
    const char *name;
    enum verdict verdict;
    const char *error, *error_path;
    double base_ns, new_ns;
    struct estimate log_ratio;
    double ratio, low, high; /* of new to base, with its 95% interval */
    double p;                /* corrected for the number of rows */
    bool marked;             /* significant, though within the threshold */
};

struct comparison {
    struct comparison_rules rules;
    struct change *changes;
    size_t count;
    size_t verdicts[VERDICT_COUNT];
    size_t compared, paired, untested; /* rows; the untested have a single repetition */
};

/* False if memory ran out. The caller frees `changes`. */
bool comparison_make(const struct results *base, const struct results *next,
                     struct comparison_rules rules, struct comparison *comparison);
bool comparison_passes(const struct comparison *comparison);
bool names_row(const char *pattern, const char *row);
void comparison_warn(const struct results *base, const struct results *next,
                     const struct comparison *comparison);
void comparison_print(const struct results *base, const struct results *next,
                      const struct comparison *comparison, enum text_form form);

#endif
