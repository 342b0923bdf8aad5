/* Matrix B, in which d - |Y|^2 = a |s1|^2 + b |s2|^2 + 2 Re(s1* c s2) - 2 Re(s1* m1 + s2* m2), as
 * one of its symbols sees it; and the linear detectors. */
#ifndef STCDET_KERNELS_TWO_LAYER_LAYER_H
#define STCDET_KERNELS_TWO_LAYER_LAYER_H

#include "kernels/two_layer/family.h"
#include "kernels/vector/axis.h"
#include "kernels/vector/gram.h"

KERNEL void gram_b(struct tile *tile, int lane, int rx, enum source source) {
    gram_of_block(tile, lane, rx, source, two_layer(tile), 0,
                  (struct block_shape){.slots = 1, .blocks = 1});
}

/* Given this symbol s, the other's matched filter is centre - weight s. */
struct layer {
    vf gain, other_gain;
    vc matched, centre, weight;
};

KERNEL struct layer first_layer(const struct gram *gram, int lane) {
    return (struct layer){.gain = vf_load(gram->a + lane),
                          .other_gain = vf_load(gram->b + lane),
                          .matched = vc_load(gram->m[0][0], lane),
                          .centre = vc_load(gram->m[1][0], lane),
                          .weight = vc_conj(vc_load(gram->c, lane))};
}

KERNEL struct layer other_layer(struct layer layer) {
    return (struct layer){layer.other_gain, layer.gain, layer.centre, layer.matched,
                          vc_conj(layer.weight)};
}

KERNEL vm first_is_stronger(struct layer first) {
    return vf_less(first.other_gain, first.gain);
}

KERNEL struct layer stronger_layer(struct layer first) {
    const vm keep = first_is_stronger(first);
    return (struct layer){
        .gain = vf_max(first.gain, first.other_gain),
        .other_gain = vf_min(first.gain, first.other_gain),
        .matched = vc_select(keep, first.matched, first.centre),
        .centre = vc_select(keep, first.centre, first.matched),
        .weight = {first.weight.re, vf_select(keep, first.weight.im, vf_neg(first.weight.im))}};
}

KERNEL void store_by_strength(struct tile *tile, int lane, struct layer first, vc stronger,
                              vc weaker) {
    vc_store(tile->level[0], lane, vc_select(first_is_stronger(first), stronger, weaker));
    vc_store(tile->level[1], lane, vc_select(first_is_stronger(first), weaker, stronger));
}

KERNEL vc slice_other(struct layer layer, vc symbol, int L) {
    const vc z = vc_sub_part(vc_sub_part(layer.centre, layer.weight, symbol.re, RE), layer.weight,
                             symbol.im, IM);
    return slice_symbol(L == 2 ? z : vc_scale(vf_inverse(layer.other_gain), z), L);
}

KERNEL struct layer without_floor(struct layer layer) {
    layer.gain = vf_sub(layer.gain, vf_set(MOST_OF_GAIN_FLOOR));
    layer.other_gain = vf_sub(layer.other_gain, vf_set(MOST_OF_GAIN_FLOOR));
    return layer;
}

/* a b - |c|^2 divides both ZF estimates. Parallel columns leave nothing of it. */
KERNEL vf inverse_determinant(struct layer layer) {
    const vf determinant = vf_sub(vf_mul(layer.gain, layer.other_gain), vc_norm(layer.weight));
    return vf_inverse(vf_max(determinant, vf_set(GAIN_FLOOR * GAIN_FLOOR)));
}

KERNEL vc zf_symbol(struct layer layer, vf inverse, int L) {
    const vc left =
        vc_sub_dot(vc_scale(layer.other_gain, layer.matched), layer.weight, layer.centre);
    return slice_symbol(vc_scale(inverse, left), L);
}

KERNEL void b_zf(struct tile *tile, int lane, int L) {
    const struct layer first = without_floor(first_layer(two_layer(tile), lane));
    const vf inverse = inverse_determinant(first);
    vc_store(tile->level[0], lane, zf_symbol(first, inverse, L));
    vc_store(tile->level[1], lane, zf_symbol(other_layer(first), inverse, L));
}

KERNEL void b_nc(struct tile *tile, int lane, int L) {
    const struct layer first = without_floor(first_layer(two_layer(tile), lane));
    const struct layer stronger = stronger_layer(first);
    const vc symbol = zf_symbol(stronger, inverse_determinant(first), L);
    store_by_strength(tile, lane, first, symbol, slice_other(stronger, symbol, L));
}

#endif
