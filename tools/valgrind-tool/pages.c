#include "tools/valgrind-tool/log.h"

enum { LEAF_SHIFT = 30, ADDRESS_BITS = 47 };
enum { LEAF_WORDS = (1 << LEAF_SHIFT) / VKI_PAGE_SIZE / 64 };
/* Each revealed stretch may split a mapping, of which Linux allows some 65,000. So the stretches
 * double in length as the faults mount. */
enum { FAULTS_PER_DOUBLING = 2048, MOST_DOUBLINGS = 18 };

static ULong *hidden[1 << (ADDRESS_BITS - LEAF_SHIFT)]; /* a bit for each page */
static vki_sigaction_fromK_t valgrinds_action;

static ULong *word_of(Addr page)
{
    ULong *leaf = page >> ADDRESS_BITS ? NULL : hidden[page >> LEAF_SHIFT];
    return leaf ? &leaf[page / VKI_PAGE_SIZE / 64 % LEAF_WORDS] : NULL;
}

static ULong bit_of(Addr page)
{
    return 1ULL << (page / VKI_PAGE_SIZE % 64);
}

static Bool is_hidden(Addr page)
{
    const ULong *word = word_of(page);
    return word && (*word & bit_of(page));
}

/* Calls `visit` for each hidden stretch that lies within one segment, or within none. */
static void visit_hidden(Addr start, SizeT bytes, void (*visit)(Addr start, Addr end))
{
    Addr end = VG_MIN(start + bytes, 1ULL << ADDRESS_BITS);
    for (Addr page = VG_PGROUNDDN(start), next; page < end; page = next) {
        next = word_of(page) ? page + VKI_PAGE_SIZE : VG_ROUNDUP(page + 1, 1 << LEAF_SHIFT);
        if (!is_hidden(page))
            continue;
        const NSegment *segment = program_segment_at(page);
        while (next < end && is_hidden(next) && (!segment || next < segment->end))
            next += VKI_PAGE_SIZE;
        visit(page, next);
    }
}

static void protect(Addr start, Addr end, UInt protection)
{
    if (own_call(__NR_mprotect, start, end - start, protection, 0) != 0) {
        channel_notice(NOTICE_UNRECORDABLE, "has memory whose protection cannot be changed");
        VG_(exit)(1);
    }
}

static void forbid(Addr start, Addr end)
{
    protect(start, end, VKI_PROT_NONE);
}

static void unmark(Addr start, Addr end)
{
    for (Addr page = start; page < end; page += VKI_PAGE_SIZE)
        *word_of(page) &= ~bit_of(page);
}

/* The kernel reads the set before it looks at the request, which is not one that it knows. */
Bool page_is_readable(Addr address)
{
    return own_call(__NR_rt_sigprocmask, -1, VG_PGROUNDDN(address), 0, sizeof(vki_sigset_t)) !=
           -VKI_EFAULT;
}

static void reveal(Addr start, Addr end)
{
    const NSegment *segment = program_segment_at(start);
    tl_assert(segment);
    UInt protection = segment_protection(segment);
    unmark(start, end);
    protect(start, end, protection | VKI_PROT_READ);
    for (Addr page = start; page < end; page += VKI_PAGE_SIZE)
        if (page_is_readable(page))
            record_untouched_page(page);
    if (!(protection & VKI_PROT_READ))
        protect(start, end, protection);
}

void pages_hide(Addr start, SizeT bytes)
{
    for (Addr page = start; page < start + bytes; page += VKI_PAGE_SIZE) {
        if (!word_of(page))
            hidden[page >> LEAF_SHIFT] = VG_(calloc)("hidden", LEAF_WORDS, sizeof(ULong));
        *word_of(page) |= bit_of(page);
    }
    forbid(start, start + bytes);
}

void pages_reveal(Addr start, SizeT bytes)
{
    visit_hidden(start, bytes, reveal);
}

void pages_forget(Addr start, SizeT bytes)
{
    visit_hidden(start, bytes, unmark);
}

void pages_hide_again(Addr start, SizeT bytes)
{
    visit_hidden(start, bytes, forbid);
}

static void on_fault(Int signal, vki_siginfo_t *fault, void *context)
{
    static UInt faults;
    Addr address = (Addr)fault->_sifields._sigfault._addr;
    if (fault->si_code <= 0 || !is_hidden(VG_PGROUNDDN(address))) {
        ((void (*)(Int, vki_siginfo_t *, void *))(Addr)valgrinds_action.ksa_handler)(signal, fault,
                                                                                     context);
        return;
    }
    UInt doublings = faults++ / FAULTS_PER_DOUBLING;
    SizeT bytes = VKI_PAGE_SIZE << VG_MIN(doublings, MOST_DOUBLINGS);
    pages_reveal(VG_ROUNDDN(address, bytes), bytes);
}

/* Valgrind sets its own handler once, as it starts, whatever the program later asks for. */
void pages_watch(void)
{
    VG_(sigaction)(VKI_SIGSEGV, NULL, &valgrinds_action);
    vki_sigaction_toK_t action = valgrinds_action;
    action.ksa_handler = (__vki_sighandler_t)(Addr)on_fault;
    VG_(sigaction)(VKI_SIGSEGV, &action, NULL);
}
