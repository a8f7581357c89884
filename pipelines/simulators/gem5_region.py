"""Runs one region in gem5: the prelude on the atomic CPU, then warm-up and region in detail.

Arguments: MACHINE EXECUTABLE PRELUDE WARMUP INSTRUCTIONS FOLDER. MACHINE is a file of keys from
detail-run, or the user's configuration with its arguments. That runs as it is until it would start
gem5, where this script takes over. A fault ends gem5 with a message and status 1.
"""
import contextlib
import os
import re
import runpy
import shlex
import sys
from operator import attrgetter
from typing import Any, List, NoReturn, Optional

import m5
from m5 import objects

import gem5_machine
from gem5_notes import fail, note, note_version

# Below this the two switches of CPU cost more than they save.
SHORTEST_FAST_PRELUDE = 5000
# A CPU that is slower than this for a whole phase has stopped.
MOST_TICKS_PER_INSTRUCTION = 10**8
# A phase's end is neared in steps of this share of the rest, which uncounted NOPs may lengthen.
STEP_DIVISOR = 4

machine, executable, folder = sys.argv[1], sys.argv[2], sys.argv[6]
prelude, warmup, instructions = map(int, sys.argv[3:6])
instantiate = m5.instantiate


def refuse(text: str) -> NoReturn:
    fail(f"{machine}: {text}")


def of_kind(top: Any, name: str) -> List[Any]:
    """The objects of a class, which this build of gem5 may lack."""
    kind = getattr(objects, name, ())
    return list(dict.fromkeys(item for item in top.descendants() if isinstance(item, kind)))


def first_cpu(system: Any) -> Any:
    """Gives the executable to the one CPU that will run anything."""
    cpus = of_kind(system, "BaseCPU")
    cpus = [cpu for cpu in cpus if cpu not in of_kind(system, "CheckerCPU")]
    if not cpus or not len(cpus[0].workload):
        refuse("no CPU has a Process; regions need a configuration for syscall emulation")
    if any(cpu.switched_out for cpu in cpus):
        refuse("it switches CPUs; leave that out and keep the CPU to measure, "
               "as the prelude is run on a fast one anyway")
    processes = {process for cpu in cpus for process in cpu.workload}
    if len(processes) > 1:
        refuse("it runs several programs, and a region is one; give it one CPU")
    for process in processes:
        process.cmd = [executable]
        process.executable = executable
    return cpus[0]


def clock_of(item: Any) -> Any:
    """Its own clock domain, or the nearest one above it."""
    clock = getattr(item, "clk_domain", None)
    return clock if isinstance(clock, objects.ClockDomain) else clock_of(item.get_parent())


def add_prelude_cpu(system: Any, cpu: Any) -> Optional[Any]:
    """None where only the CPU itself can warm the caches, as under Ruby."""
    if (prelude < SHORTEST_FAST_PRELUDE or cpu.memory_mode() != "timing"
            or of_kind(system, "RubySystem") or len(of_kind(system, "BaseCPU")) > 1):
        return None
    if not all(attrgetter(port)(cpu).peer for port in cpu.mmu.walkerPorts()):
        return None  # gem5 cannot switch a CPU that has loose ports
    atomic = gem5_machine.cpu_class(executable, "AtomicSimpleCPU")
    system.prelude_cpu = atomic(switched_out=True, cpu_id=cpu.cpu_id, numThreads=cpu.numThreads,
                                workload=cpu.workload, isa=cpu.isa)
    system.prelude_cpu.clk_domain = clock_of(cpu)  # each takes over the other's count of cycles
    system.prelude_cpu.createThreads()
    return system.prelude_cpu


def committed(cpu: Any) -> List[int]:
    """The count at which it stops, from which O3 leaves Arm's NOPs out; and one that has them."""
    counts = [int(cpu.getCurrentInstCount(0))]
    with contextlib.suppress(KeyError):
        counts.append(int(cpu.resolveStat("commitStats0.numInsts").value))
    return counts


def advance(cpu: Any, count: int) -> int:
    """Returns how many were committed: a few more perhaps, or fewer if the program ends."""
    before, done = committed(cpu), 0
    while done < count:
        cpu.scheduleInstStop(0, 1 + (count - done - 1) // STEP_DIVISOR, "step")
        event = m5.simulate(count * MOST_TICKS_PER_INSTRUCTION)
        while event.getCause() in ("workbegin", "workend", "checkpoint"):
            event = m5.simulate(count * MOST_TICKS_PER_INSTRUCTION)
        done = max(now - then for now, then in zip(committed(cpu), before))
        if "exiting" in event.getCause() and not event.getCode():
            break
        if event.getCause() != "step":
            refuse(f"gem5 stopped after {done} of {count} instructions: {event.getCause()} "
                   f"(code {event.getCode()})")
    return done


def note_modules() -> None:
    """A kept result is stale once anything that the configuration imported has changed."""
    for module in list(sys.modules.values()):
        path = getattr(module, "__file__", None)
        if isinstance(path, str) and os.path.isfile(path) and "/lib/python" not in path:
            note(folder, "uses", os.path.abspath(path))


def run(system: Any, start: Any) -> NoReturn:
    cpu = first_cpu(system)
    fast = add_prelude_cpu(system, cpu)
    m5.instantiate = instantiate
    start()
    done = 0
    if fast is not None:
        # A CPU can be switched out only once it has started.
        m5.simulate(1)
        m5.switchCpus(system, [(cpu, fast)], verbose=False)
        done = cpu.totalInsts()
        done += advance(fast, prelude - done)
        m5.switchCpus(system, [(fast, cpu)], verbose=False)
    advance(cpu, prelude + warmup - done)
    m5.stats.reset()
    advance(cpu, instructions)
    note_version(folder)
    note_modules()
    sys.exit(0)  # gem5 writes its statistics as it exits


def run_root(*_: Any) -> NoReturn:
    root = objects.Root.getInstance()
    systems = of_kind(root, "System")
    if len(systems) != 1 or root.full_system:
        refuse("regions need one system in syscall emulation")
    run(systems[0], instantiate)


def run_board(simulator: Any, *_: Any, **__: Any) -> NoReturn:
    run(simulator._board, simulator._instantiate)


def run_configuration() -> NoReturn:
    from gem5.simulate.simulator import Simulator

    words = [machine] if os.path.isfile(machine) else shlex.split(machine)
    sys.argv = [word.replace("{}", executable) for word in words]
    sys.path.insert(0, os.path.dirname(os.path.abspath(words[0])))
    os.environ["PHASEKIT_EXECUTABLE"] = executable
    # Since gem5 25.1 the standard library no longer goes through m5.instantiate().
    m5.instantiate, Simulator.run = run_root, run_board
    runpy.run_path(words[0], run_name="__m5_main__")
    refuse("it ended without calling m5.instantiate() or Simulator.run()")


def adopt_vector_length() -> None:
    """An executable that uses vectors holds a refusal of any other length. That names its own."""
    with open(executable, "rb") as file:
        needed = re.search(rb"this checkpoint needs a machine with VLEN=(\d+)", file.read())
    if needed and hasattr(objects, "RiscvISA") and "vlen" in objects.RiscvISA._params:
        objects.RiscvISA.vlen = int(needed[1])


adopt_vector_length()
if machine.endswith(gem5_machine.SUFFIX):
    objects.Root(full_system=False, system=gem5_machine.build(machine, executable, folder))
    run_root()
run_configuration()
