# Luo and John's (2004) study: the speedup of a 16-way core over an 8-way one, with its bounds.
# Copy this folder. PROGRAMS holds the sample workloads, which `make workloads` builds.
PROGRAMS ?= ../../../build/workloads/rv64
SCALE ?= 8
WORKLOADS = fluid graph image js linalg pack query text
$(foreach name,$(WORKLOADS),$(eval $(name)_COMMAND = "$$(PROGRAMS)/$(name)" $$(SCALE)))
MACHINES = luo-8way luo-16way
INTERVAL = 100k

include $(shell phasekit-recipe)
