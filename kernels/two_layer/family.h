/* Matrix B: its scratch. */
#ifndef STCDET_KERNELS_TWO_LAYER_FAMILY_H
#define STCDET_KERNELS_TWO_LAYER_FAMILY_H

#include "kernels/run/statistics.h"

/* The values of the enumerated symbol s that can matter. Its metric is
 *   gain |s - estimate|^2 + |centre - weight s - the nearest value of the other symbol|^2. */
struct window {
    lanes gain, estimate[2], weight[2];
    lanes centre[2];         /* counted from the lowest level */
    lanes first[2], last[2]; /* a vector search's own: the levels of each part */
    lanes unit;              /* turns that metric into one scaled as the Gram statistics are */
};

/* What parallel columns keep of the enumerated symbol's gain, so that it still has an estimate. */
#define NULLED_GAIN_FLOOR 0x1p-22F

/* ZF and NC take this much of the floor off each gain again. Nulling leaves only sin^2 of a weak
 * column's gain, and the whole floor would bias their estimates. */
#define MOST_OF_GAIN_FLOOR (GAIN_FLOOR * (1 - 0x1p-22F))

/* The scratch holds the Gram statistics, and then a pruned search's two windows. */
KERNEL struct gram *two_layer(const struct tile *tile) {
    return (struct gram *)scratch_of(tile, 4);
}

KERNEL struct window *windows_of(const struct tile *tile) {
    return (struct window *)(two_layer(tile) + 1);
}

#endif
