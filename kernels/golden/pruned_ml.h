/* Pruned ML of Matrix C. The guess is the best leaf of the two best rows and columns, and its
 * metric above the least outer metric is the radius: only pairs whose outer metric is within that
 * of their table's least can do better. Most codewords have no others, and are proved in their
 * lanes. */
#ifndef STCDET_KERNELS_GOLDEN_PRUNED_ML_H
#define STCDET_KERNELS_GOLDEN_PRUNED_ML_H

#include "kernels/golden/settle.h"

KERNEL void c_ml_pruned(struct tile *tile, int lane, int L) {
    const enum solver solver = exact_solver(L) == ALL_LEVELS ? TWO_LEVELS : exact_solver(L);
    const struct tree *tree = tree_for(tile, 0, solver);
    const struct ranking rows = rank_outer(golden(tile)->outer[0][RE], lane, L);
    const struct ranking columns = rank_outer(golden(tile)->outer[0][IM], lane, L);
    const vf none = vf_nothing();
    const struct candidate_pair best_rows[2] = {{rows.index[0], none}, {rows.index[1], none}};
    const struct candidate_pair best_columns[2] = {{columns.index[0], none},
                                                   {columns.index[1], none}};
    struct winner guess = best_of_square(tree, lane, best_rows, best_columns, 2, solver, L);
    const vm small_kappa = vf_less(vf_load(tree->kappa + lane), vf_set(TWO_LEVEL_KAPPA));
    if (solver == TWO_LEVELS && vm_bits(small_kappa)) { /* two levels may then misjudge a leaf */
        const struct winner exact =
            best_of_square(tree, lane, best_rows, best_columns, 2, ALL_LEVELS, L);
        guess.metric = vf_select(small_kappa, exact.metric, guess.metric);
        guess.which = vf_select(small_kappa, exact.which, guess.which);
    }
    const vf radius = vf_sub(guess.metric, vf_add(rows.least, columns.least));
    struct guesses guesses;
    vf_store(guesses.leaf + lane, guess.which);
    vf_store(guesses.metric + lane, guess.metric);
    vf_store(guesses.least_outer[RE] + lane, rows.least);
    vf_store(guesses.least_outer[IM] + lane, columns.least);
    vf_store(guesses.radius + lane, radius);
    tile->leaves += 4 * (uint64_t)WIDTH;

    vf margin = vf_min(rows.margin, columns.margin);
    if (solver == TWO_LEVELS) /* with a small kappa, the guess only bounds the best from above */
        margin = vf_select(small_kappa, vf_set(0), margin);
    const vm live =
        vf_less(vf_set(0), vf_load(golden(tile)->gram.unit + lane)); /* H = 0 ties all leaves */
    const vm unproved = vf_less(margin, vf_select(live, radius, vf_set(-UNREACHED)));
    settle(tile, lane, &guesses, unproved, L);

    struct pair pairs[2];
    pairs_of_leaf(vf_load(guesses.leaf + lane), pairs, L);
    store_leaf(tile, lane, pairs, ALL_LEVELS, L);
}

#endif
