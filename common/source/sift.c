#include "common/source/sift.h"

#include "common/base/invariant.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Each record is written to every list, and kept by those whose count then grows. */
__attribute__((always_inline)) static inline void
sift_singly(Sieve *sieve, size_t from, size_t count, Sifted *sifted, bool whole_length)
{
    size_t fetches = sifted->fetches.count, accesses = sifted->accesses.count;
    size_t transfers = sifted->transfers.count;
    const Insn *records = sifted->records;
    uint64_t mask = UINT64_MAX << sieve->line_shift, line = sieve->line;
#pragma GCC unroll 4
    for (size_t offset = from * sizeof(Insn); offset < count * sizeof(Insn);
         offset += sizeof(Insn)) {
        const Insn *insn = insn_at_offset(records, (uint32_t)offset);
        uint64_t first = insn->pc & mask;
        uint64_t last = whole_length ? (insn->pc + insn->length - 1) & mask : first;
        bool is_memory = insn_is_memory(insn), is_control = insn_is_control(insn);
        sifted->fetches.offsets[fetches] = sifted->accesses.offsets[accesses] =
            sifted->transfers.offsets[transfers] = (uint32_t)offset;
        fetches += (first != line) | (last != first);
        accesses += is_memory;
        transfers += is_control;
        line = last;
    }
    sifted->fetches.count = fetches;
    sifted->accesses.count = accesses;
    sifted->transfers.count = transfers;
    sieve->line = line;
}

#ifdef __x86_64__
#define AVX512 __attribute__((target("avx512f,popcnt")))

enum { LANES = 16 };

_Static_assert(offsetof(Insn, pc) == 0 && offsetof(Insn, kind) == 16 &&
                   offsetof(Insn, length) == 18 && sizeof(Insn) == 32,
               "a record is four words: the pc first, and kind and length in the third");

/* Writes a whole vector. That stays in the list, which has never kept more than was sifted. */
AVX512 static inline size_t append(InsnList *list, size_t count, __mmask16 kept, __m512i offsets)
{
    _mm512_storeu_si512(list->offsets + count, _mm512_mask_compress_epi32(offsets, kept, offsets));
    return count + (size_t)__builtin_popcount(kept);
}

/* Of eight records: returns which are fetches, and gives their third words. The last lane of
 * `lines` holds the line before them, and is renewed. */
AVX512 static inline __mmask8 sift_eight(const Insn *records, __m512i mask, bool whole_length,
                                         __m512i *lines, __m512i *words)
{
    const __m512i pcs_then_words = _mm512_setr_epi64(0, 4, 8, 12, 2, 6, 10, 14);
    __m512i low = _mm512_permutex2var_epi64(_mm512_loadu_si512(records), pcs_then_words,
                                            _mm512_loadu_si512(records + 2));
    __m512i high = _mm512_permutex2var_epi64(_mm512_loadu_si512(records + 4), pcs_then_words,
                                             _mm512_loadu_si512(records + 6));
    __m512i pcs = _mm512_shuffle_i64x2(low, high, _MM_SHUFFLE(1, 0, 1, 0));
    *words = _mm512_shuffle_i64x2(low, high, _MM_SHUFFLE(3, 2, 3, 2));
    __m512i first = pcs & mask, last = first;
    if (whole_length)
        last = (pcs + (*words >> 16 & UINT8_MAX) - 1) & mask;
    __m512i changes = (first ^ _mm512_alignr_epi64(last, *lines, 7)) | (first ^ last);
    *lines = last;
    return _mm512_test_epi64_mask(changes, changes);
}

/* Returns how many records it took: all but the last few. */
AVX512 static size_t sift_by_vectors(Sieve *sieve, size_t count, Sifted *sifted)
{
    const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    const __m512i mask = _mm512_set1_epi64((int64_t)(UINT64_MAX << sieve->line_shift));
    const __m512i transferring = _mm512_set1_epi32(INSN_KINDS_THAT(INSN_TRANSFERS));
    const __m512i accessing = _mm512_set1_epi32(INSN_KINDS_THAT(INSN_READS | INSN_WRITES));
    __m512i offsets = _mm512_mullo_epi32(lanes, _mm512_set1_epi32(sizeof(Insn)));
    __m512i lines = _mm512_set1_epi64((int64_t)sieve->line), low, high;
    const Insn *records = sifted->records;
    bool whole_length = sieve->whole_length;
    size_t fetches = 0, accesses = 0, transfers = 0, done = 0;
    for (; done + LANES <= count; done += LANES) {
        __mmask8 early = sift_eight(records + done, mask, whole_length, &lines, &low);
        __mmask8 late = sift_eight(records + done + LANES / 2, mask, whole_length, &lines, &high);
        __m512i kinds = _mm512_permutex2var_epi32(low, _mm512_add_epi32(lanes, lanes), high) &
                        _mm512_set1_epi32(UINT8_MAX);
        __m512i bits = _mm512_sllv_epi32(_mm512_set1_epi32(1), kinds);
        __mmask16 control = _mm512_test_epi32_mask(bits, transferring);
        __mmask16 memory = _mm512_test_epi32_mask(bits, accessing);
        fetches = append(&sifted->fetches, fetches, _mm512_kunpackb(late, early), offsets);
        accesses = append(&sifted->accesses, accesses, memory, offsets);
        transfers = append(&sifted->transfers, transfers, control, offsets);
        offsets = _mm512_add_epi32(offsets, _mm512_set1_epi32(LANES * sizeof(Insn)));
    }
    sifted->fetches.count = fetches;
    sifted->accesses.count = accesses;
    sifted->transfers.count = transfers;
    sieve->line = (uint64_t)lines[7];
    return done;
}

#define AVX2 __attribute__((target("avx2,popcnt")))

/* For each set of eight records, the offsets of its members. */
static uint8_t members[256][8];

__attribute__((constructor)) static void list_members(void)
{
    for (unsigned set = 0; set < 256; set++)
        for (unsigned record = 0, count = 0; record < 8; record++)
            if (set >> record & 1)
                members[set][count++] = (uint8_t)(record * sizeof(Insn));
}

/* Writes a whole vector, as append() does. */
AVX2 static inline uint32_t *append_eight(uint32_t *end, unsigned kept, __m256i first)
{
    __m256i offsets = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)members[kept]));
    _mm256_storeu_si256((void *)end, _mm256_add_epi32(offsets, first));
    return end + (unsigned)__builtin_popcount(kept);
}

/* Of four records: returns which lie in the line before them, and gives their third words. The
 * first lane of `lines` holds that line for the first, and is renewed. */
AVX2 static inline unsigned sift_four(const Insn *records, __m256i mask, bool whole_length,
                                      __m256i *lines, __m256i *words)
{
    const __m256i *at = (const void *)records;
    __m256i low = _mm256_unpacklo_epi64(_mm256_loadu_si256(at), _mm256_loadu_si256(at + 1));
    __m256i high = _mm256_unpacklo_epi64(_mm256_loadu_si256(at + 2), _mm256_loadu_si256(at + 3));
    __m256i pcs = _mm256_permute2x128_si256(low, high, 0x20);
    *words = _mm256_permute2x128_si256(low, high, 0x31);
    __m256i first = pcs & mask, last = first;
    if (whole_length)
        last = (pcs + (_mm256_srli_epi64(*words, 16) & UINT8_MAX) - 1) & mask;
    __m256i turned = _mm256_permute4x64_epi64(last, _MM_SHUFFLE(2, 1, 0, 3));
    __m256i same = _mm256_cmpeq_epi64(first, _mm256_blend_epi32(turned, *lines, 3));
    if (whole_length)
        same &= _mm256_cmpeq_epi64(first, last);
    *lines = turned;
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(same));
}

/* Which of eight kinds are in a column of their table. */
AVX2 static inline unsigned kinds_in(uint32_t column, __m256i bits_above)
{
    __m256i signs = _mm256_sllv_epi32(_mm256_set1_epi32((int)column), bits_above);
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(signs));
}

AVX2 __attribute__((always_inline)) static inline size_t
sift_eights(Sieve *sieve, size_t count, Sifted *sifted, bool whole_length)
{
    const __m256i mask = _mm256_set1_epi64x((int64_t)(UINT64_MAX << sieve->line_shift));
    __m256i lines = _mm256_set1_epi64x((int64_t)sieve->line), first = _mm256_setzero_si256();
    uint32_t *fetches = sifted->fetches.offsets, *accesses = sifted->accesses.offsets;
    uint32_t *transfers = sifted->transfers.offsets;
    const Insn *records = sifted->records, *end = records + count / 8 * 8;
    for (; records < end; records += 8) {
        __m256i low, high;
        unsigned same = sift_four(records, mask, whole_length, &lines, &low);
        same |= sift_four(records + 4, mask, whole_length, &lines, &high) << 4;
        __m256 mixed = _mm256_shuffle_ps(_mm256_castsi256_ps(low), _mm256_castsi256_ps(high),
                                         _MM_SHUFFLE(2, 0, 2, 0));
        __m256i kinds =
            _mm256_permute4x64_epi64(_mm256_castps_si256(mixed), _MM_SHUFFLE(3, 1, 2, 0));
        __m256i above = _mm256_andnot_si256(kinds, _mm256_set1_epi32(31));
        fetches = append_eight(fetches, same ^ UINT8_MAX, first);
        accesses = append_eight(accesses,
                                kinds_in(INSN_KINDS_THAT(INSN_READS | INSN_WRITES), above), first);
        transfers =
            append_eight(transfers, kinds_in(INSN_KINDS_THAT(INSN_TRANSFERS), above), first);
        first = _mm256_add_epi32(first, _mm256_set1_epi32(8 * sizeof(Insn)));
    }
    sifted->fetches.count = (size_t)(fetches - sifted->fetches.offsets);
    sifted->accesses.count = (size_t)(accesses - sifted->accesses.offsets);
    sifted->transfers.count = (size_t)(transfers - sifted->transfers.offsets);
    sieve->line = (uint64_t)lines[0];
    return count / 8 * 8;
}

AVX2 static size_t sift_by_half_vectors(Sieve *sieve, size_t count, Sifted *sifted)
{
    return sieve->whole_length ? sift_eights(sieve, count, sifted, true)
                               : sift_eights(sieve, count, sifted, false);
}
#endif

void sift(Sieve *sieve, const Insn *records, size_t count, Sifted *sifted)
{
    HOT_INVARIANT(count <= SIFT_MAX_RECORDS);
    size_t done = 0;
    sifted->records = records;
    sifted->fetches.count = sifted->accesses.count = sifted->transfers.count = 0;
#ifdef __x86_64__
    if (sieve->width == VECTOR_AVX512)
        done = sift_by_vectors(sieve, count, sifted);
    else if (sieve->width == VECTOR_AVX2)
        done = sift_by_half_vectors(sieve, count, sifted);
#endif
    if (sieve->whole_length)
        sift_singly(sieve, done, count, sifted, true);
    else
        sift_singly(sieve, done, count, sifted, false);
}
