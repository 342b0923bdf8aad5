/* The layered search: a path for each of a root symbol's M values. The same leaves give an exact
 * search its first guess. */
#ifndef STCDET_KERNELS_LAYERS_LAYERED_H
#define STCDET_KERNELS_LAYERS_LAYERED_H

#include "kernels/layers/path.h"

/* One path is a chain of dependent operations, so a row's paths are software-pipelined: each runs
 * one layer behind the one before. With four symbols, whose layers 1 to 3 follow the root:
 *
 *     step        0   1   2   3   4
 *     column 0    1   2   3
 *     column 1        1   2   3
 *     column 2            1   2   3
 *
 * Three paths are then in flight, and they fit in registers. A code of more symbols has work enough
 * in one path, and runs all its layers in one pipeline stage. */
enum { MAX_PATHS_IN_FLIGHT = 3 };

/* Walks the L paths of one row, and returns their least metric. Lowers least[column] to each path's
 * metric. With a `regulariser`, it also lowers *unvisited_bound. */
KERNEL vf visit_row(const struct descent *d, int re, const struct column *columns, vf *least,
                    const vf *regulariser, vf *unvisited_bound, int fixed_symbols, int L) {
    const int last_stage = fixed_symbols == ANY_SYMBOLS ? 0 : fixed_symbols - 2;
    struct path row;
    struct path paths[MAX_PATHS_IN_FLIGHT];
    vf row_least = vf_set(UNREACHED);
    start_row(&row, d, level(re, L));
    UNROLL
    for (int step = 0; step < L + last_stage; step++) {
        UNROLL_BY_4
        for (int stage = 0; stage <= last_stage; stage++) {
            const int column = step - stage;
            if (column < 0 || column >= L) /* the pipeline is filling or draining */
                continue;
            struct path *path = &paths[column % MAX_PATHS_IN_FLIGHT];
            if (stage == 0)
                start_path(path, d, &row, &columns[column]);
            const int last_layer = stage == last_stage ? d->f.system.K - 1 : stage + 1;
            for (int layer = stage + 1; layer <= last_layer; layer++)
                pass_layer(path, d, layer, regulariser, L);
            if (stage < last_stage)
                continue;
            least[column] = vf_min(least[column], path->metric);
            row_least = column == 0 ? path->metric : vf_min(row_least, path->metric);
            if (regulariser)
                *unvisited_bound = vf_min(*unvisited_bound, path->unvisited_bound);
        }
    }
    return row_least;
}

/* Finds the least metric of each level of the root. With a `regulariser`, it returns a lower bound
 * on every leaf that no path visits. */
KERNEL vf visit_leaves(const struct descent *d, const vf *regulariser, vf least[2][MAX_LEVELS],
                       int fixed_symbols, int L) {
    if (L < 2) /* where L is no constant, gcc would warn that `least` may stay unset */
        __builtin_unreachable();
    struct column columns[MAX_LEVELS];
    vf unvisited_bound = vf_set(UNREACHED);
    UNROLL
    for (int im = 0; im < L; im++) {
        start_column(&columns[im], d, level(im, L));
        least[IM][im] = vf_set(UNREACHED);
    }
    KEEP_ROLLED
    for (int re = 0; re < L; re++)
        least[RE][re] =
            visit_row(d, re, columns, least[IM], regulariser, &unvisited_bound, fixed_symbols, L);
    return unvisited_bound;
}

/* The least metric, and the first row and the first column that reach it. They cross at the best
 * leaf, and walking that again costs less than noting the levels of every leaf. But where two
 * leaves tie, one's row may cross the other's column at a worse leaf, and then the row must be
 * searched. */
struct best_leaf {
    vf metric;
    vc root;
};

KERNEL struct best_leaf locate_best(vf least[2][MAX_LEVELS], int L) {
    const struct winner row = winner_of(least[RE], L);
    const vf top = vf_set(top_level(L));
    return (struct best_leaf){row.metric,
                              {vf_sub(row.which, top), vf_sub(winner_of(least[IM], L).which, top)}};
}

/* The first best leaf within one row. */
KERNEL void walk_best_in_row(struct path *path, struct factors f, vf row, int L) {
    const struct descent d = start_descent(f);
    struct winner best = no_winner();
    for (int im = 0; im < L; im++) {
        walk_path(path, &d, (vc){row, level(im, L)}, L);
        challenge(&best, path->metric, level(im, L));
    }
    walk_path(path, &d, (vc){row, best.which}, L);
}

/* Lowers the minima of the symbols other than the root. */
KERNEL void note_path(struct layers scratch, int root, const struct path *path, vf metric, int L) {
    UNROLL_BY_4
    for (int p = 1; p < scratch.gram.K; p++) {
        const int symbol = symbol_at(p, root);
        const vc x = value_of(factors_of(scratch, root), path, symbol, 1);
        note_bits(scratch.least[symbol][RE], x.re, metric, L);
        note_bits(scratch.least[symbol][IM], x.im, metric, L);
    }
}

KERNEL void store_path(struct tile *tile, int lane, struct layers scratch,
                       const struct path *path) {
    vf_store(*scratch.guess, path->metric);
    for (int symbol = 0; symbol < scratch.gram.K; symbol++)
        vc_store(tile->level[symbol], lane, value_of(factors_of(scratch, 0), path, symbol, 0));
}

/* Only ties need these two, so they are compiled once for all sizes. In a lane without a tie they
 * find the same leaf again. */
__attribute__((cold, noinline)) static void note_tied_leaves(struct tile *tile, int lane,
                                                             const struct best_leaf *best) {
    const struct layers scratch = layers(tile, lane, tile->job->symbols);
    for (int root = 0; root < scratch.gram.K; root++) {
        struct path path;
        walk_best_in_row(&path, factors_of(scratch, root), best[root].root.re, tile->job->levels);
        note_path(scratch, root, &path, path.metric, tile->job->levels);
    }
}

__attribute__((cold, noinline)) static void store_tied_leaf(struct tile *tile, int lane,
                                                            const struct best_leaf *best) {
    const struct layers scratch = layers(tile, lane, tile->job->symbols);
    struct path path;
    walk_best_in_row(&path, factors_of(scratch, 0), best->root.re, tile->job->levels);
    store_path(tile, lane, scratch, &path);
}

/* Each symbol's bits see its own M leaves and the best leaf of every other root. */
KERNEL void layered_search(struct tile *tile, int lane, int fixed_symbols, int L) {
    const int K = symbols_of(tile, fixed_symbols);
    const struct layers scratch = layers(tile, lane, K);
    struct best_leaf best[MAX_SYMBOLS];
    bool tied = false;
    KEEP_ROLLED
    for (int root = 0; root < K; root++) {
        const struct descent d = start_descent(factors_of(scratch, root));
        vf least[2][MAX_LEVELS];
        visit_leaves(&d, NULL, least, fixed_symbols, L);
        best[root] = locate_best(least, L);
        UNROLL
        for (int part = RE; part <= IM; part++)
            note_levels(scratch.least[root][part], least[part], L);
    }
    KEEP_ROLLED
    for (int root = 0; root < K; root++) {
        const struct descent d = start_descent(factors_of(scratch, root));
        struct path path;
        walk_path(&path, &d, best[root].root, L);
        if (__builtin_expect(vm_bits(vf_less(best[root].metric, path.metric)) != 0, 0))
            tied = true;
        else
            note_path(scratch, root, &path, best[root].metric, L);
    }
    if (tied)
        note_tied_leaves(tile, lane, best);
}

KERNEL void layered_metric(struct tile *tile, int lane, int L) {
    const struct layers scratch = layers(tile, lane, tile->job->symbols);
    const vf unit = vf_load(*scratch.unit);
    for (int symbol = 0; symbol < scratch.gram.K; symbol++) {
        UNROLL
        for (int i = 0; i < 2 * bits_of(L); i++) {
            lanes *least = scratch.least[symbol][i % 2][i / 2];
            vf_store(tile->gap[symbol][i % 2][i / 2] + lane,
                     vf_mul(unit, vf_sub(vf_load(least[0]), vf_load(least[1]))));
        }
    }
}

/* The best leaf from one root. It is the ML codeword unless unvisited_bound is below its metric. */
KERNEL void layers_ml_guess(struct tile *tile, int lane, int fixed_symbols, int L) {
    const struct layers scratch = layers(tile, lane, symbols_of(tile, fixed_symbols));
    const struct descent d = start_descent(factors_of(scratch, 0));
    const vf regulariser = vf_load(*scratch.regulariser);
    vf least[2][MAX_LEVELS];
    struct path path;
    vf_store(*scratch.unvisited_bound, visit_leaves(&d, &regulariser, least, fixed_symbols, L));
    const struct best_leaf best = locate_best(least, L);
    walk_path(&path, &d, best.root, L);
    store_path(tile, lane, scratch, &path);
    if (vm_bits(vf_less(best.metric, path.metric)))
        store_tied_leaf(tile, lane, &best);
}

#endif
