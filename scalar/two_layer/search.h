/* Matrix B, in which d - |Y|^2 = a |s1|^2 + b |s2|^2 + 2 Re(s1* c s2) - 2 Re(s1* m1 + s2* m2). */
#ifndef STCDET_SCALAR_TWO_LAYER_SEARCH_H
#define STCDET_SCALAR_TWO_LAYER_SEARCH_H

#include "kernels/two_layer/family.h"
#include "scalar/algebra.h"
#include "scalar/gram.h"

KERNEL void gram_b(struct tile *tile, int lane, int rx, enum source source) {
    gram_of_block(tile, lane, rx, source, two_layer(tile), 0,
                  (struct block_shape){.slots = 1, .blocks = 1});
}

/* One symbol s is enumerated, and the other's matched filter is then centre - coupling* s. */
struct layer {
    float gain, other_gain;
    float unit; /* turns its metric into one scaled as the Gram statistics are */
    cf matched, centre, coupling;
};

KERNEL struct layer layer_of(const struct gram *gram, int lane, int symbol) {
    const cf c = read_complex(gram->c, lane);
    return (struct layer){(symbol == 0 ? gram->a : gram->b)[lane],
                          (symbol == 0 ? gram->b : gram->a)[lane],
                          1,
                          read_complex(gram->m[symbol][0], lane),
                          read_complex(gram->m[1 - symbol][0], lane),
                          symbol == 0 ? c : conjugate(c)};
}

/* Divides the metrics by the other symbol's gain, and completes the square in that symbol. */
KERNEL struct layer nulled(struct layer layer) {
    const float scale = 1 / layer.other_gain;
    const cf coupling = scaled(scale, layer.coupling);
    const cf centre = scaled(scale, layer.centre);
    return (struct layer){scale * layer.gain - norm(coupling),
                          1,
                          layer.other_gain,
                          minus(scaled(scale, layer.matched), dot(conjugate(coupling), centre)),
                          centre,
                          coupling};
}

KERNEL cf filter_other(const struct layer *layer, cf symbol) {
    return minus(layer->centre, dot(layer->coupling, symbol));
}

KERNEL struct layer without_floor(struct layer layer) {
    layer.gain -= MOST_OF_GAIN_FLOOR;
    layer.other_gain -= MOST_OF_GAIN_FLOOR;
    return layer;
}

KERNEL cf zf_symbol(struct layer layer, int L) {
    const float determinant = layer.gain * layer.other_gain - norm(layer.coupling);
    const cf left = minus(scaled(layer.other_gain, layer.matched),
                          dot(conjugate(layer.coupling), layer.centre));
    return slice_symbol(scaled(1 / greater(determinant, GAIN_FLOOR * GAIN_FLOOR), left), L);
}

KERNEL void b_zf(struct tile *tile, int lane, int L) {
    UNROLL
    for (int symbol = 0; symbol < 2; symbol++)
        write_complex(tile->level[symbol], lane,
                      zf_symbol(without_floor(layer_of(two_layer(tile), lane, symbol)), L));
}

KERNEL void write_both(struct tile *tile, int lane, const struct layer *layer, int symbol, cf value,
                       int L) {
    write_complex(tile->level[symbol], lane, value);
    write_complex(tile->level[1 - symbol], lane,
                  slice_symbol(scaled(1 / layer->other_gain, filter_other(layer, value)), L));
}

KERNEL int stronger_symbol(const struct gram *gram, int lane) {
    return gram->a[lane] > gram->b[lane] ? 0 : 1;
}

KERNEL void b_nc(struct tile *tile, int lane, int L) {
    const int stronger = stronger_symbol(two_layer(tile), lane);
    const struct layer layer = without_floor(layer_of(two_layer(tile), lane, stronger));
    write_both(tile, lane, &layer, stronger, zf_symbol(layer, L), L);
}

KERNEL struct layer search_layer(const struct gram *gram, int lane, int symbol, bool brute, int L) {
    const struct layer layer = layer_of(gram, lane, symbol);
    return brute || L <= LINE_FORM_LEVELS ? layer : nulled(layer);
}

/* The least metric with the enumerated symbol at s. Brute force also lowers `other`, if given. */
KERNEL float layer_metric(const struct layer *layer, cf s, bool brute, struct axis_minima *other,
                          int L) {
    const float outer = parabola(layer->gain, layer->matched.re, s.re) +
                        parabola(layer->gain, layer->matched.im, s.im);
    const cf z = filter_other(layer, s);
    if (brute) {
        float re[MAX_LEVELS];
        float im[MAX_LEVELS];
        for (int i = 0; i < L; i++) {
            re[i] = outer + parabola(layer->other_gain, z.re, level_of(i, L));
            im[i] = parabola(layer->other_gain, z.im, level_of(i, L));
        }
        return least_of_sums(re, im, L, other ? other[RE].of : NULL, other ? other[IM].of : NULL);
    }
    if (L == 2)
        return outer - fabsf(z.re) - fabsf(z.im);
    if (L <= LINE_FORM_LEVELS)
        return outer - best_line(z.re, layer->other_gain) - best_line(z.im, layer->other_gain);
    return outer + norm((cf){residual(z.re, L), residual(z.im, L)});
}

KERNEL void b_ml(struct tile *tile, int lane, bool brute, int L) {
    const struct layer layer = search_layer(two_layer(tile), lane, 0, brute, L);
    float least = UNREACHED;
    int best = 0;
    for (int re = 0; re < L; re++) {
        UNROLL
        for (int im = 0; im < L; im++) {
            const float metric =
                layer_metric(&layer, (cf){level_of(re, L), level_of(im, L)}, brute, NULL, L);
            best = metric < least ? L * re + im : best;
            least = lesser(metric, least);
        }
    }
    write_both(tile, lane, &layer, 0, (cf){level_of(best / L, L), level_of(best % L, L)}, L);
}

/* Gaps get the layer's unit first and the Gram statistics' here, since the product of the two
 * underflows for a dead antenna. */
KERNEL void restore_unit(struct tile *tile, int lane, int symbol, int L) {
    UNROLL
    for (int i = 0; i < 2 * bits_of(L); i++)
        tile->gap[symbol][i % 2][i / 2][lane] *= two_layer(tile)->unit[lane];
}

/* Brute force gives both symbols' LLRs at once. */
KERNEL void layer_gaps(struct tile *tile, int lane, int symbol, bool brute, int L) {
    const struct layer layer = search_layer(two_layer(tile), lane, symbol, brute, L);
    const int symbols = brute ? 2 : 1;
    struct axis_minima axes[4];
    clear_axes(axes, 2 * symbols, L);
    for (int re = 0; re < L; re++) {
        UNROLL
        for (int im = 0; im < L; im++) {
            const float metric =
                layer_metric(&layer, (cf){level_of(re, L), level_of(im, L)}, brute, &axes[2], L);
            note(&axes[RE], re, metric);
            note(&axes[IM], im, metric);
        }
    }
    write_gaps(tile, lane, symbol, symbols, axes, layer.unit, L);
    for (int i = 0; i < symbols; i++)
        restore_unit(tile, lane, symbol + i, L);
}

// clang-format off
KERNEL void b_ml_full(struct tile *tile, int lane, int L) { b_ml(tile, lane, true, L); }
KERNEL void b_ml_split(struct tile *tile, int lane, int L) { b_ml(tile, lane, false, L); }
KERNEL void b_max_log_full(struct tile *tile, int lane, int L) { layer_gaps(tile, lane, 0, true, L); }
// clang-format on

KERNEL void b_max_log_split(struct tile *tile, int lane, int L) {
    layer_gaps(tile, lane, 0, false, L);
    layer_gaps(tile, lane, 1, false, L);
}

#endif
