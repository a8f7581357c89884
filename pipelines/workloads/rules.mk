# The sample workloads, for RV64, AArch64 and the host. Each takes one argument, its scale.

TEST_PACKAGES += duktape-dev libstb-dev libeigen3-dev
EXTRA_PACKAGES += g++ clang-19 lld-19
WORKLOAD_NAMES := $(basename $(notdir $(wildcard pipelines/workloads/*.c pipelines/workloads/*.cc)))
# The cross compiler does not look in /usr/include, where header-only libraries lie.
WORKLOAD_INCLUDES := -isystem /usr/share/duktape -isystem /usr/include/eigen3 -idirafter /usr/include
WORKLOAD_FLAGS := -O2 -static -DNDEBUG $(WORKLOAD_INCLUDES)

define workload_rule
build/workloads/$(1)/%: pipelines/workloads/%.$(2) | cross-compiler
	@mkdir -p $$(@D)
	$(3) $(WORKLOAD_FLAGS) $(4) $$< -o $$@ -lm
endef
$(eval $(call workload_rule,rv64,c,$(CROSS)gcc))
$(eval $(call workload_rule,rv64,cc,$(CROSS)g++))
$(eval $(call workload_rule,aarch64,c,$(AARCH64_CROSS)gcc,-O3))
$(eval $(call workload_rule,aarch64,cc,$(AARCH64_CROSS)g++,-O3))
RVA23_FLAGS := --target=riscv64-linux-gnu -march=rva23u64 -menable-experimental-extensions -O3 -fuse-ld=lld
$(eval $(call workload_rule,rva23,c,clang-19,$(RVA23_FLAGS)))
$(eval $(call workload_rule,rva23,cc,clang++-19,$(RVA23_FLAGS)))
$(eval $(call workload_rule,host,c,gcc))
$(eval $(call workload_rule,host,cc,g++))

workloads: $(WORKLOAD_NAMES:%=build/workloads/rv64/%) ## build the sample workloads for RV64
aarch64-workloads: $(WORKLOAD_NAMES:%=build/workloads/aarch64/%) ## and for AArch64
rva23-workloads: $(WORKLOAD_NAMES:%=build/workloads/rva23/%) ## and for RVA23, vectorised
host-workloads: $(WORKLOAD_NAMES:%=build/workloads/host/%)
bench: host-workloads aarch64-workloads
study-rva23: rva23-workloads test-build

tidy/pipelines/workloads/%: TIDY_FLAGS = $(WORKLOAD_INCLUDES) -D_GNU_SOURCE

.PHONY: workloads rva23-workloads aarch64-workloads host-workloads
