/* warming MACHINE PROGRAM ARG...: functional warming of a whole RV64 run, and nothing else. */
#include "common/base/diag.h"
#include "common/replay/rv64_driver.h"
#include "common/timing/simulator.h"

int main(int argc, char **argv)
{
    diag_set_tool("warming");
    if (argc < 3)
        fail_usage("give a machine and a program");
    Machine machine;
    machine_load(&machine, argv[1]);
    machine_validate(&machine);
    Simulator *simulator = simulator_create(&machine, simulator_model_name(0));
    Source *source = rv64_driver.launch(&(Launch){.argv = argv + 2, .engine = ENGINE_DEFAULT});
    for (InsnBatch batch; (batch = source->next(source, UINT32_MAX)).count;)
        simulator_warm(simulator, batch);
    source->close(source);
    simulator_destroy(simulator);
    return 0;
}
