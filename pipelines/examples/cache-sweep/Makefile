# What a larger L2 buys, from one set of checkpoints for each workload.
# Copy this folder. PROGRAMS holds the sample workloads, which `make workloads` builds.
PROGRAMS ?= ../../../build/workloads/rv64
WORKLOADS = graph query
graph_COMMAND = "$(PROGRAMS)/graph" 8
query_COMMAND = "$(PROGRAMS)/query" 14
MACHINES = big
SWEEP_KEY = l2.size
SWEEP_VALUES = 256KiB 512KiB 1MiB 2MiB 4MiB 8MiB
INTERVAL = 100k

include $(shell phasekit-recipe)
