/* The operations of the filter's tiles, for the variants that have no better ones. Include
 * simd/vector.h instead.
 *
 * Where VF_HAS_TURNS, the compiler keeps the operations `in_turn` in the order in which they are
 * written. Here they are the plain ones. */
#ifndef VP_SIMD_TILES_H
#define VP_SIMD_TILES_H

// clang-format off
VP_INLINE vf vf_load_in_turn(const vf *from) { return vf_held(*from); }
VP_INLINE vf vf_splat_in_turn(const float *from) { return vf_splat(*from); }
VP_INLINE void vf_store_in_turn(vf *to, vf a) { *to = a; }
VP_INLINE vf vf_add_product_in_turn(vf sum, vf a, vf b) { return vf_add_product(sum, a, b); }
VP_INLINE vf vf_sub_product_in_turn(vf sum, vf a, vf b) { return vf_sub_product(sum, a, b); }
VP_INLINE void *vp_opaque_in_turn(const void *address) { return (void *)address; }

/* For whole cache lines that nobody will read soon. Other threads see them after vp_finish_stores. */
VP_INLINE void vf_store_past_cache(vf *to, vf a) { *to = a; }
VP_INLINE void vp_finish_stores(void) {}

/* vf_peak of two more vectors, in any form that starts as zeros; and that peak itself. */
VP_INLINE vf vf_note_peak(vf note, vf a, vf b) { return vf_peak(vf_peak(note, a), b); }
VP_INLINE vf vf_noted_peak(vf note) { return note; }

/* vf_split_bytes and vf_join_int16, with an order of the lanes that only they need agree on. */
VP_INLINE void vf_split_bytes_for_iq(const uint16_t *pairs, vf parts[2]) { vf_split_bytes(pairs, parts); }
VP_INLINE vb vf_join_for_iq(vf re, vf im) { return vf_join_int16(re, im); }
// clang-format on

#endif
