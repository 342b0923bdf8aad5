#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/compare/comparison.h"

static const char *const verdict_names[VERDICT_COUNT] = {
    "same",      "faster",   "new",    "retired", "skipped",
    "uncertain", "accepted", "SLOWER", "MISSING", "ERROR"};

static void add_time(struct table *table, double ns) {
    static const char *const units[] = {"ns", "us", "ms", "s"};
    int unit = 0;
    for (; ns >= 999.95 && unit < 3; unit++)
        ns /= 1000;
    char text[32];
    snprintf(text, sizeof text, "%#.4g %s", ns, units[unit]);
    table_cell(table, isnan(ns) ? NULL : text);
}

static double percent(double ratio) {
    return 100 * (ratio - 1);
}

static void add_verdict(struct table *table, const struct change *change) {
    const char *verdict = verdict_names[change->verdict];
    char *explained = NULL;
    if (change->error &&
        asprintf(&explained, "%s in %s: %s", verdict, change->error_path, change->error) >= 0)
        verdict = explained;
    (change->verdict >= VERDICT_SLOWER ? table_bold_cell : table_cell)(table, verdict);
    free(explained);
}

static void add_change(struct table *table, const struct change *change) {
    const bool compared = !isnan(change->ratio);
    const bool tested = !isnan(change->p);
    char text[48];
    table_cell(table, change->name);
    add_time(table, change->base_ns);
    add_time(table, change->new_ns);
    snprintf(text, sizeof text, "%+.1f%%", percent(change->ratio));
    table_cell(table, compared ? text : NULL);
    snprintf(text, sizeof text, "%+.1f%% to %+.1f%%", percent(change->low), percent(change->high));
    table_cell(table, tested ? text : compared ? "single repetition" : NULL);
    snprintf(text, sizeof text, change->p < 1e-4 ? "<0.0001" : "%.4f", change->p);
    table_cell(table, tested ? text : NULL);
    table_cell(table, change->marked ? "significant" : "");
    add_verdict(table, change);
}

static void print_table(const struct change *changes, size_t count, enum text_form form) {
    if (count == 0)
        return;
    struct table table = {0};
    table_headings(&table, "Row|>Base|>New|>Change|>95% interval|>p|Note|Verdict");
    for (size_t i = 0; i < count; i++)
        add_change(&table, &changes[i]);
    table_write(&table, form, stdout);
    table_free(&table);
    putchar('\n');
}

static void print_verdict(const struct comparison *comparison) {
    fputs(comparison_passes(comparison) ? "PASS:" : "FAIL:", stdout);
    const char *separator = " ";
    for (int verdict = VERDICT_COUNT - 1; verdict >= 0; verdict--) {
        if (comparison->verdicts[verdict]) {
            printf("%s%zu %s", separator, comparison->verdicts[verdict], verdict_names[verdict]);
            separator = ", ";
        }
    }
    if (comparison->compared == 0)
        printf("%sno row could be compared", separator);
    puts(".");
}

static void print_origin(const char *side, const struct results *results, enum text_form form) {
    const char *commit = results_context(results, "commit");
    const char *cpu = results_context(results, "cpu_model");
    printf("%s%s: ", form == AS_MARKDOWN ? "- " : "", side);
    write_text(commit ? commit : results->path, form, stdout);
    if (cpu) {
        fputs(" on ", stdout);
        write_text(cpu, form, stdout);
    }
    printf("%s%s\n", results_say(results, "emulated", "true") ? ", under an emulator" : "",
           results_say(results, "validation", "failed") ? ", which failed validation" : "");
}

static void print_rules(const struct comparison *comparison) {
    size_t marked = 0;
    for (size_t i = 0; i < comparison->count; i++)
        marked += comparison->changes[i].marked;
    if (comparison->compared)
        printf("Threshold %g%% of %s time at p <= %g; p is corrected for %zu tested rows%s.\n",
               100 * comparison->rules.threshold, comparison->rules.cpu_time ? "CPU" : "real",
               comparison->rules.alpha, comparison->compared - comparison->untested,
               comparison->paired ? "; repetitions are paired" : "");
    if (marked)
        printf("Significant changes within the threshold: %zu.\n", marked);
}

/* Failures first, and within a verdict the largest slowdown. */
static int by_urgency(const void *left, const void *right) {
    const struct change *a = left;
    const struct change *b = right;
    if (a->verdict != b->verdict)
        return (int)b->verdict - (int)a->verdict;
    const int order = (a->ratio < b->ratio) - (a->ratio > b->ratio);
    return order ? order : strcmp(a->name, b->name);
}

/* Many paired repetitions can prove a change too slight to read about. */
static bool has_changed(const struct change *change, double threshold) {
    if (change->marked)
        return fabs(change->ratio - 1) >= fmin(threshold / 5, 0.02);
    return change->verdict != VERDICT_SAME && change->verdict != VERDICT_SKIPPED;
}

static void print_folded(const struct comparison *comparison) {
    struct change *rows = calloc(comparison->count + 1, sizeof *rows);
    if (!rows) {
        print_table(comparison->changes, comparison->count, AS_MARKDOWN);
        return;
    }
    size_t count = 0;
    for (size_t i = 0; i < comparison->count; i++)
        if (has_changed(&comparison->changes[i], comparison->rules.threshold))
            rows[count++] = comparison->changes[i];
    qsort(rows, count, sizeof *rows, by_urgency);
    print_table(rows, count, AS_MARKDOWN);

    count = 0;
    for (size_t i = 0; i < comparison->count; i++)
        if (!has_changed(&comparison->changes[i], comparison->rules.threshold))
            rows[count++] = comparison->changes[i];
    if (count) {
        printf("<details><summary>Rows with little or no change: %zu</summary>\n\n", count);
        print_table(rows, count, AS_MARKDOWN);
        puts("</details>\n");
    }
    free(rows);
}

/* A page is read from its top, and a terminal shows its last lines. */
void comparison_print(const struct results *base, const struct results *next,
                      const struct comparison *comparison, enum text_form form) {
    if (form == AS_MARKDOWN) {
        print_verdict(comparison);
        putchar('\n');
    } else {
        print_table(comparison->changes, comparison->count, form);
    }
    print_origin("Base", base, form);
    print_origin("New", next, form);
    if (form == AS_MARKDOWN) {
        putchar('\n');
        print_folded(comparison);
    } else {
        print_verdict(comparison);
    }
    print_rules(comparison);
}
