"""Builds a gem5 system with the O3 CPU from the keys of a phasekit machine.

The keys' defaults are what gem5 does anyway. So a key is warned of if it has been changed and
nothing here has used it.
"""
from typing import Any, Dict, Optional, Set

from m5 import objects

from gem5_notes import fail, note

SUFFIX = ".keys"
ISA_OF_ELF_MACHINE = {243: "Riscv", 183: "Arm"}
# Cycles of a load-to-use time that gem5 spends in crossbars and responses, as measured.
CACHE_OVERHEAD, MEMORY_OVERHEAD = 3, 12
# gem5 stalls once renaming runs out of registers, which phasekit's machines never do.
FEWEST_REGISTERS, ARCHITECTURAL_REGISTERS = 256, 64


class Keys:
    """Lines of KEY, VALUE and DEFAULT, with the machine's name on the first."""

    def __init__(self, path: str) -> None:
        with open(path) as file:
            self.name, *lines = file.read().splitlines()
        rows = [line.split("\t") for line in lines]
        self.values = {key: value for key, value, _ in rows}
        self.unmatched: Set[str] = {key for key, value, default in rows if value != default}

    def text(self, key: str) -> str:
        self.unmatched.discard(key)
        return self.values[key]

    def __getitem__(self, key: str) -> int:
        text = self.text(key)
        for shift, unit in (10, "KiB"), (20, "MiB"), (30, "GiB"):
            if text.endswith(unit):
                return int(text[:-len(unit)]) << shift
        return int(text.rstrip("B"))

    def choose(self, key: str, choices: Dict[str, Any], otherwise: str) -> Any:
        return choices[self.text(key) if self.values[key] in choices else otherwise]

    def within(self, key: str, least: int, most: int = 1 << 40, less: int = 0) -> int:
        """The key's value minus `less`, or the nearest that gem5 can take."""
        value = self[key] - less
        if not least <= value <= most:
            self.unmatched.add(key)
        return min(max(value, least), most)


def cpu_class(executable: str, kind: str) -> Any:
    """By its instruction set's name, since the bare names exist only in builds of one."""
    with open(executable, "rb") as file:
        isa = ISA_OF_ELF_MACHINE[int.from_bytes(file.read(20)[18:], "little")]
    if not hasattr(objects, isa + kind):
        fail(f"this gem5 has no {isa}{kind}; name a build for {isa.upper()} in GEM5")
    return getattr(objects, isa + kind)


def functional_units(keys: Keys) -> Any:
    pipelined = keys.text("units.pipelined_divide") == "yes"

    def unit(key: str, **latencies: str) -> Any:
        return objects.FUDesc(count=keys[f"units.{key}"], opList=[
            objects.OpDesc(opClass=name, opLat=keys[f"latency.{latency}"],
                           pipelined=pipelined or not name.endswith(("Div", "Sqrt")))
            for name, latency in latencies.items()])

    units = [
        unit("int", IntAlu="int"),
        unit("int_mul", IntMult="int_mul", IntDiv="int_div"),
        unit("fp_add", FloatAdd="fp_add", FloatCmp="fp_compare", FloatCvt="fp_convert"),
        unit("fp_mul", FloatMult="fp_mul", FloatMultAcc="fp_fused", FloatMisc="fp_move",
             FloatDiv="fp_div", FloatSqrt="fp_sqrt"),
        objects.RdWrPort(count=keys["units.memory"]),
    ]
    others = "SIMD_Unit", "IprPort", "System_Unit"
    return objects.FUPool(FUList=units + [getattr(objects, name)() for name in others
                                          if hasattr(objects, name)])


def tournament(keys: Keys) -> Any:
    entries, bits = keys["branch.entries"], keys["branch.counter_bits"]
    return objects.TournamentBP(
        globalPredictorSize=entries, choicePredictorSize=entries,
        localPredictorSize=keys["branch.local_entries"],
        localHistoryTableSize=keys["branch.local_histories"],
        globalCtrBits=bits, choiceCtrBits=bits, localCtrBits=bits)


def bimodal(keys: Keys) -> Any:
    bits = keys["branch.counter_bits"]
    return objects.LocalBP(localPredictorSize=keys["branch.entries"] * bits, localCtrBits=bits)


def tage(keys: Keys) -> Any:
    tables = keys["branch.tage_tables"]
    base, tagged = (keys[f"branch.{key}"].bit_length() - 1 for key in ("entries", "tage_entries"))
    return objects.TAGE(tage=objects.TAGEBase(
        nHistoryTables=tables, minHist=4, maxHist=keys["branch.tage_history_bits"],
        logTagTableSizes=[base] + [tagged] * tables,
        tagTableTagWidths=[0] + [9 + table // 2 for table in range(tables)]))


def branch_predictor(keys: Keys) -> Any:
    kinds = {"tournament": tournament, "bimodal": bimodal, "tage": tage}
    predictor = keys.choose("branch.predictor", kinds, "tournament")(keys)
    if hasattr(objects, "ConditionalPredictor"):  # since 25.1
        predictor = objects.BranchPredictor(conditionalBranchPred=predictor)
    predictor.instShiftAmt = 1
    targets, returns = keys["branch.btb_entries"], keys.within("branch.return_stack", 1)
    if hasattr(objects, "SimpleBTB"):
        predictor.btb = objects.SimpleBTB(numEntries=targets)
        predictor.ras = objects.ReturnAddrStack(numEntries=returns)
        if "associativity" in objects.SimpleBTB._params:  # since 24.1
            predictor.btb.associativity = keys["branch.btb_ways"]
    else:  # 23.0
        predictor.BTBEntries, predictor.RASSize = targets, returns
    ways = keys["branch.indirect_ways"]
    predictor.indirectBranchPred = objects.SimpleIndirectPredictor(
        indirectSets=keys.within("branch.indirect_entries", ways) // ways, indirectWays=ways)
    return predictor


def core(keys: Keys, executable: str) -> Any:
    widest = 12  # gem5's MaxWidth
    fetch, dispatch, issue, commit = (keys.within(f"core.{stage}_width", 1, widest)
                                      for stage in ("fetch", "dispatch", "issue", "commit"))
    rob = keys["core.rob"]
    registers = max(FEWEST_REGISTERS, rob + ARCHITECTURAL_REGISTERS)
    depth = keys.within("core.frontend_depth", 1, less=3)
    cpu = cpu_class(executable, "O3CPU")(
        fetchWidth=fetch, decodeWidth=dispatch, renameWidth=dispatch, dispatchWidth=dispatch,
        issueWidth=issue, wbWidth=max(issue, 8), commitWidth=commit, squashWidth=rob,
        fetchQueueSize=keys["core.fetch_queue"], fetchToDecodeDelay=depth,
        fetchBufferSize=keys["memory.line_size"], backComSize=depth + 7, forwardComSize=depth + 7,
        numROBEntries=rob, LQEntries=keys["core.load_queue"], SQEntries=keys["core.store_queue"],
        numPhysIntRegs=registers, numPhysFloatRegs=registers, branchPred=branch_predictor(keys))
    entries, units = keys["core.issue_queue"], functional_units(keys)
    if hasattr(objects, "IQUnit"):  # since 25.1
        cpu.instQueues = objects.IQUnit(numEntries=entries, fuPool=units)
    else:
        cpu.numIQEntries, cpu.fuPool = entries, units
    return cpu


def cache(keys: Keys, name: str, latency: int, response: int) -> Any:
    policies = {"lru": "LRURP", "random": "RandomRP", "srrip": "RRIPRP"}
    prefetchers = {"none": None, "next-line": "TaggedPrefetcher", "stride": "StridePrefetcher"}
    made = objects.Cache(
        size=f"{keys[name + '.size']}B", assoc=keys[name + ".ways"], is_read_only=name == "l1i",
        tag_latency=latency, data_latency=latency, response_latency=response,
        mshrs=keys[name + ".mshrs"] or 256, tgts_per_mshr=20,
        replacement_policy=getattr(objects, keys.choose(name + ".replacement", policies, "lru"))())
    prefetcher: Optional[str] = keys.choose(name + ".prefetcher", prefetchers, "none")
    if prefetcher:
        made.prefetcher = getattr(objects, prefetcher)(degree=keys[name + ".prefetch_degree"])
    return made


def add_memory(system: Any, keys: Keys) -> None:
    cpu = system.cpu
    cpu.icache = cache(keys, "l1i", keys["l1i.latency"], 1)
    cpu.dcache = cache(keys, "l1d", keys.within("l1d.latency", 1, less=1), 1)
    cpu.icache.cpu_side, cpu.dcache.cpu_side = cpu.icache_port, cpu.dcache_port
    cpu.mmu.connectWalkerPorts(system.membus.cpu_side_ports, system.membus.cpu_side_ports)
    above, latency = [cpu.icache, cpu.dcache], keys["l1d.latency"]
    for name in "l2", "l3":
        if keys[name + ".size"]:
            own = keys.within(name + ".latency", 1, less=latency + CACHE_OVERHEAD)
            bus, level = objects.L2XBar(width=64), cache(keys, name, own, 2)
            setattr(system, name + "bus", bus)
            setattr(system, name, level)
            for upper in above:
                upper.mem_side = bus.cpu_side_ports
            level.cpu_side = bus.mem_side_ports
            above, latency = [level], keys[name + ".latency"]
    for upper in above:
        upper.mem_side = system.membus.cpu_side_ports
    rate = float(keys.text("memory.bytes_per_cycle")) or 1024
    system.memory = objects.SimpleMemory(
        range=system.mem_ranges[0], port=system.membus.mem_side_ports, bandwidth=f"{rate}GB/s",
        latency=f"{keys.within('memory.latency', 1, less=latency + MEMORY_OVERHEAD)}ns")


def build(path: str, executable: str, folder: str) -> Any:
    keys = Keys(path)
    keys.text("core.frequency_mhz")  # only cycles are reported, so one lasts a nanosecond
    system = objects.System(
        mem_mode="timing", mem_ranges=[objects.AddrRange("64GiB")], mmap_using_noreserve=True,
        cache_line_size=keys["memory.line_size"], membus=objects.SystemXBar(width=64),
        clk_domain=objects.SrcClockDomain(clock="1GHz", voltage_domain=objects.VoltageDomain()),
        workload=objects.SEWorkload.init_compatible(executable), cpu=core(keys, executable))
    system.system_port = system.membus.cpu_side_ports
    add_memory(system, keys)
    system.cpu.createInterruptController()
    system.cpu.workload = objects.Process(cmd=[executable])
    system.cpu.createThreads()
    for key in sorted(keys.unmatched):
        note(folder, "warning", f"machine {keys.name}: gem5 has no match for {key} = "
             f"{keys.values[key]}, and ran without it; set it in a gem5 configuration of your own")
    return system
