#include "apps/compare/comparison.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/compare/noise.h"

/* Files with the same value here were measured in turns, repetition by repetition. */
static bool are_paired(const struct results *base, const struct results *next) {
    const char *a = results_context(base, "stcdet_pairing");
    const char *b = results_context(next, "stcdet_pairing");
    return a && b && !strcmp(a, b);
}

static double time_of(const struct results_row *row, size_t i, bool cpu_time) {
    return cpu_time ? row->repetitions[i].cpu_ns : row->repetitions[i].real_ns;
}

/* Of log(time), or of log(time / partner's time). Logarithms, because drift multiplies. */
static struct estimate log_time(const struct results_row *row, const struct results_row *partner,
                                bool cpu_time, double *scratch) {
    const struct results_summary *summary = &row->summary;
    if (summary->count) {
        const double mean = time_of(row, 0, cpu_time);
        const double noise = (cpu_time ? summary->cpu_stddev : summary->real_stddev) / mean;
        return (struct estimate){log(mean), isfinite(noise) ? noise / sqrt(summary->count) : NAN,
                                 summary->count - 1, summary->count};
    }
    for (size_t i = 0; i < row->repetition_count; i++)
        scratch[i] =
            log(time_of(row, i, cpu_time)) - (partner ? log(time_of(partner, i, cpu_time)) : 0);
    return trimmed_mean(scratch, row->repetition_count);
}

static bool note_error(const struct results *results, const struct results_row *row, bool cpu_time,
                       struct change *change) {
    const char *error = row ? row->error : NULL;
    for (size_t i = 0; row && !error && i < row->repetition_count; i++)
        if (time_of(row, i, cpu_time) == 0)
            error = "the time is zero";
    if (error) {
        change->verdict = VERDICT_ERROR;
        change->error = error;
        change->error_path = results->path;
    }
    return error;
}

/* Nothing was lost if BASE did not time the row, and NEW does not. */
static bool note_skip(const struct results *base, const struct results *next,
                      struct change *change) {
    const struct results_row *before = results_find(base, change->name);
    const struct results_row *after = results_find(next, change->name);
    if ((before && !before->skipped) || (after && !after->skipped))
        return false;
    change->verdict = VERDICT_SKIPPED;
    change->error = after ? after->error : before ? before->error : NULL;
    change->error_path = before && after ? "both" : after ? next->path : base->path;
    return true;
}

/* Version 0.1.0 timed this stage. Stored results must not fail a later version for lacking it. */
static bool is_retired(const struct results *base, const char *name) {
    return results_say(base, "stcdet_version", "0.1.0") && names_row("stage/sm1-inverse/*", name);
}

static void add_change(const struct results *base, const struct results *next, const char *name,
                       double *scratch, struct comparison *comparison) {
    const struct comparison_rules rules = comparison->rules;
    if (rules.filter && !row_filter_takes(rules.filter, name))
        return;
    const struct estimate unknown = {NAN, NAN, 0, 0};
    struct change *change = &comparison->changes[comparison->count++];
    *change = (struct change){name,    VERDICT_SAME, NULL, NULL, NAN, NAN,
                              unknown, NAN,          NAN,  NAN,  NAN, false};
    const struct results_row *before = results_find(base, name);
    const struct results_row *after = results_find(next, name);
    if (before && before->skipped)
        before = NULL;
    if (note_skip(base, next, change) || note_error(next, after, rules.cpu_time, change) ||
        note_error(base, before, rules.cpu_time, change))
        return;

    const struct estimate old = before ? log_time(before, NULL, rules.cpu_time, scratch) : unknown;
    const struct estimate new = after ? log_time(after, NULL, rules.cpu_time, scratch) : unknown;
    change->base_ns = exp(old.value);
    change->new_ns = exp(new.value);
    if (!before || !after) {
        change->verdict = !before                  ? VERDICT_NEW
                          : is_retired(base, name) ? VERDICT_RETIRED
                                                   : VERDICT_MISSING;
        return;
    }

    const bool paired = are_paired(base, next) && !before->summary.count && !after->summary.count &&
                        before->repetition_count == after->repetition_count;
    change->log_ratio =
        paired ? log_time(after, before, rules.cpu_time, scratch) : difference(new, old);
    change->ratio = exp(change->log_ratio.value);
    comparison->compared++;
    comparison->paired += paired;
    comparison->untested += isnan(change->log_ratio.error) != 0;
}

static bool test_changes(struct comparison *comparison) {
    double **p_values = calloc(comparison->count + 1, sizeof *p_values);
    if (!p_values)
        return false;
    struct noise_model noise;
    noise_model_start(&noise);
    for (size_t i = 0; i < comparison->count; i++)
        noise_model_add(&noise, comparison->changes[i].log_ratio);
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++) {
        struct change *change = &comparison->changes[i];
        if (isnan(change->log_ratio.error))
            continue;
        const struct test test = noise_model_test(&noise, change->log_ratio);
        change->low = change->ratio * exp(-test.margin);
        change->high = change->ratio * exp(test.margin);
        change->p = test.p;
        p_values[count++] = &change->p;
    }
    holm(p_values, count);
    free(p_values);
    return true;
}

bool names_row(const char *pattern, const char *row) {
    return !strcmp(pattern, row) || fnmatch(pattern, row, 0) == 0;
}

static enum verdict slower_or_accepted(const char *row, struct comparison_rules rules) {
    for (size_t i = 0; i < rules.accepted_count; i++)
        if (names_row(rules.accepted[i], row))
            return VERDICT_ACCEPTED;
    return VERDICT_SLOWER;
}

/* A single repetition cannot show that a change is noise, so the threshold alone decides. */
static enum verdict judge(const struct change *change, struct comparison_rules rules) {
    const bool significant = isnan(change->p) || change->p <= rules.alpha;
    const double limit = 1 + rules.threshold + 1e-12; /* exactly the threshold is not beyond it */
    if (change->ratio > limit)
        return significant ? slower_or_accepted(change->name, rules) : VERDICT_UNCERTAIN;
    return change->ratio < 1 / limit && significant ? VERDICT_FASTER : VERDICT_SAME;
}

static size_t most_repetitions(const struct results *results) {
    size_t most = 1;
    for (size_t i = 0; i < results->row_count; i++)
        if (results->rows[i].repetition_count > most)
            most = results->rows[i].repetition_count;
    return most;
}

bool comparison_make(const struct results *base, const struct results *next,
                     struct comparison_rules rules, struct comparison *comparison) {
    *comparison = (struct comparison){.rules = rules};
    comparison->changes = calloc(base->row_count + next->row_count + 1, sizeof(struct change));
    double *scratch = calloc(most_repetitions(base) + most_repetitions(next), sizeof *scratch);
    const bool allocated = comparison->changes && scratch;
    for (size_t i = 0; allocated && i < base->row_count; i++)
        add_change(base, next, base->rows[i].name, scratch, comparison);
    for (size_t i = 0; allocated && i < next->row_count; i++)
        if (!results_find(base, next->rows[i].name))
            add_change(base, next, next->rows[i].name, scratch, comparison);
    free(scratch);
    if (!allocated || !test_changes(comparison))
        return false;

    for (size_t i = 0; i < comparison->count; i++) {
        struct change *change = &comparison->changes[i];
        if (!isnan(change->ratio))
            change->verdict = judge(change, rules);
        change->marked =
            change->verdict == VERDICT_SAME && change->p <= rules.alpha && rules.alpha < 0.5;
        comparison->verdicts[change->verdict]++;
    }
    return true;
}

bool comparison_passes(const struct comparison *comparison) {
    for (int verdict = VERDICT_SLOWER; verdict < VERDICT_COUNT; verdict++)
        if (comparison->verdicts[verdict])
            return false;
    return comparison->compared > 0;
}
