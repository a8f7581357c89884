"""Finds out whether gem5 takes compressed branches that fall through for taken (its issue 1405).

Version numbers cannot tell, as people mend their copies. So a loop runs with a compressed branch
that is taken 63 times and never again, which a sound predictor soon gets right. The argument is a
folder.
"""
import os
import struct
import sys

import m5
from m5 import objects

from gem5_notes import note

ROUNDS = 500
LOAD_ADDRESS, HEADERS = 0x10000, 120
CODE = struct.pack(
    "<8H",
    0x4581,  # c.li a1, 0
    0x0585,  # loop: c.addi a1, 1
    0x852E,  # c.mv a0, a1
    0x8119,  # c.srli a0, 6
    0xC119,  # c.beqz a0, over
    0x0605,  # c.addi a2, 1
    0x0605,  # c.addi a2, 1
    0xBFD5,  # over: c.j loop
)


def write_program(path: str) -> None:
    size = HEADERS + len(CODE)
    with open(path, "wb") as file:
        file.write(struct.pack("<4s4B8xHHIQQQI6H", b"\x7fELF", 2, 1, 1, 3, 2, 243, 1,
                               LOAD_ADDRESS + HEADERS, 64, 0, 1, 64, 56, 1, 64, 0, 0))
        file.write(struct.pack("<II6Q", 1, 5, 0, LOAD_ADDRESS, LOAD_ADDRESS, size, size, 4096))
        file.write(CODE)


def mispredictions(program: str) -> float:
    system = objects.System(
        mem_mode="timing", mem_ranges=[objects.AddrRange("64MiB")], membus=objects.SystemXBar(),
        clk_domain=objects.SrcClockDomain(clock="1GHz", voltage_domain=objects.VoltageDomain()),
        workload=objects.SEWorkload.init_compatible(program),
        cpu=objects.RiscvO3CPU(workload=objects.Process(cmd=[program])))
    system.cpu.max_insts_any_thread = 7 * ROUNDS
    system.memory = objects.SimpleMemory(range=system.mem_ranges[0])
    system.memory.port = system.membus.mem_side_ports
    system.system_port = system.membus.cpu_side_ports
    system.cpu.icache_port = system.membus.cpu_side_ports
    system.cpu.dcache_port = system.membus.cpu_side_ports
    system.cpu.createInterruptController()
    system.cpu.createThreads()
    objects.Root(full_system=False, system=system)
    m5.instantiate()
    m5.simulate()
    return float(system.cpu.resolveStat("commit.branchMispredicts").value)


if hasattr(objects, "RiscvO3CPU"):
    path = os.path.join(sys.argv[1], "probe")
    write_program(path)
    count = mispredictions(path)
    print(count, "mispredictions in", ROUNDS, "rounds")
    if count > ROUNDS / 2:
        note(sys.argv[1], "warning",
             "this gem5 mistrains its predictor on compressed branches (gem5 issue 1405), which "
             "builds up over a whole run, so that samples come out several percent faster; add "
             "_compressed(other._compressed) to the copy constructor in src/arch/riscv/pcstate.hh, "
             "and rebuild it")
