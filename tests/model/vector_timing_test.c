/* Real vector instructions, described by RV64, must take the cycles that pencil and paper give. */
#include "common/guest/rv64/vector.h"
#include "tests/model/timing_fixture.h"
#include "tests/support/check.h"

#include <math.h>

enum { E8 = 0x00, E32 = 0x10, E64 = 0x18, M1 = 0, M2, M4, M8, AGNOSTIC = 0xc0 };
/* Of `big`, which has two units of each kind that vectors use. */
enum { FUSED = 5, FP_ADD = 2, DIVIDE = 12 };

/* The result is v8. The sources are v16, v24, a0 and a1, unless the name says otherwise. */
static const uint32_t vadd = 0x030c0457, vfmacc = 0xb30c1457, vfdiv = 0x830c1457,
                      vrgather = 0x330c0457, vfredosum_into_v8 = 0x0f041457,
                      vfredusum_into_v8 = 0x07041457, vle32 = 0x02056407, vse32 = 0x02056427,
                      vlse32 = 0x0ab56407, vluxei32 = 0x07056407;

static Hart hart;
static uint32_t encoding;

static void kernel(Emitter *emitter)
{
    static Insn records[ISA_MAX_RECORDS];
    Rv64Insn insn = rv64_decode(encoding);
    emit_records(emitter, records, vector_describe(&hart, NULL, &insn, records));
}

static void expect(int line, const char *settings, unsigned vlen, unsigned vtype, unsigned vl,
                   uint32_t bits, double cycles)
{
    Rv64Registers *registers = rv64_registers(&hart);
    registers->setup = vector_set((VectorSetup){.scale = (uint8_t)__builtin_ctz(vlen / 128)}, vtype,
                                  vl ? vl : UINT64_MAX);
    registers->x[REG_A0] = DATA_START;
    registers->x[REG_A1] = 24;
    encoding = bits;
    Machine machine = machine_with("big", settings);
    for (size_t model = 0; simulator_model_name(model); model++) {
        double got = per_step(&machine, simulator_model_name(model), kernel, "cycles");
        if (fabs(got - cycles) > 0.005 * cycles)
            check_fail(__FILE__, line, "%s takes %.3f cycles, not %.3f",
                       simulator_model_name(model), got, cycles);
    }
}

#define TAKES(...) expect(__LINE__, __VA_ARGS__)

TEST(throughput_follows_the_datapath_the_group_and_vl)
{
    TAKES("", 128, E32 | M1, 0, vadd, 1 / 2.);
    TAKES("", 128, E32 | M8, 0, vadd, 8 / 2.);
    TAKES("", 128, E32 | M8, 12, vadd, 3 / 2.);
    TAKES("", 512, E8 | M2, 0, vadd, 2 * 4 / 2.);
    TAKES("vector.width=512", 512, E8 | M2, 0, vadd, 2 / 2.);
    TAKES("vector.width=64 units.fp_add=1", 256, E64 | M1, 0, vadd, 4);
    TAKES("", 256, E64 | M1, 0, vfdiv, 2 * DIVIDE / 2.);
    TAKES("", 128, E8 | M4, 0, vrgather, 4 * 4 / 2.);
}

TEST(a_result_waits_for_its_last_pass)
{
    TAKES("", 128, E32 | M1, 0, vfmacc, FUSED);
    TAKES("", 128, E32 | M4, 0, vfmacc, FUSED);
    TAKES("", 512, E32 | M1, 0, vfmacc, FUSED + 3);
}

TEST(a_kept_tail_makes_a_chain)
{
    TAKES("latency.vector=3", 128, E32 | M1, 3, vadd, 3);
    TAKES("latency.vector=3", 128, E32 | M1 | AGNOSTIC, 3, vadd, 1 / 2.);
}

TEST(an_ordered_sum_is_serial_and_another_a_tree)
{
    TAKES("", 128, E32 | M2, 0, vfredosum_into_v8, 8 * FP_ADD);
    TAKES("", 128, E32 | M2, 0, vfredusum_into_v8, (2 + 2) * FP_ADD);
}

TEST(accesses_hold_a_port_by_their_pattern)
{
    TAKES("", 128, E32 | M4, 0, vle32, 4 / 2.);
    TAKES("", 1024, E32 | M1, 0, vle32, 8 / 2.);
    TAKES("vector.memory_width=256", 512, E32 | M2, 0, vle32, 4 / 2.);
    TAKES("vector.memory_width=64", 128, E32 | M4, 0, vse32, 8 / 2.);
    TAKES("", 128, E32 | M2, 0, vlse32, 8 / 2.);
    TAKES("vector.strided_cycles=3", 128, E32 | M2, 0, vlse32, 8 * 3 / 2.);
    TAKES("vector.strided_cycles=3", 128, E32 | M2, 0, vluxei32, 8 / 2.);
    TAKES("vector.indexed_cycles=2", 128, E32 | M2, 0, vluxei32, 8 * 2 / 2.);
}
