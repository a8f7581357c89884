# The quick tests, and the programs that tests, benchmarks and studies run.

# A folder for each wing of common/, and for each other part of the tree. SUBJECTS narrows `make test`.
ALL_SUBJECTS := base source guest traced model sampling formats tools pipelines
SUBJECTS ?= $(ALL_SUBJECTS)
tests_like = $(wildcard $(SUBJECTS:%=tests/%/$(1)))
UNIT_TESTS := $(addprefix $(BUILD)/tests/,$(basename $(notdir $(call tests_like,*_test.c))))
# Any other C file there is support code, open to every test program.
TEST_SUPPORT := $(BUILD)/libsupport.a
TEST_SUPPORT_SOURCES := $(filter-out %_test.c,$(wildcard tests/support/*.c $(ALL_SUBJECTS:%=tests/%/*.c)))
GUESTS := $(patsubst tests/fixtures/%,build/%,$(basename $(wildcard $(addprefix tests/fixtures/guests/*.,c cc S))))
GUEST_FLAGS = -O2 -static -pthread -Wall -I. -Ipipelines/include
helpers_in = $(patsubst tests/$(1)/%.c,$(BUILD)/tests/%,$(wildcard tests/$(1)/*.c))
TEST_ENVIRONMENT = BUILD="$(CURDIR)/$(BUILD)" PATH="$(CURDIR)/$(BUILD)/bin:$$PATH"

$(TEST_SUPPORT): $(call objects,$(TEST_SUPPORT_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

define test_program_rule
$(BUILD)/tests/%: $(BUILD)/obj/tests/$(1)/%.o $(TEST_SUPPORT) $(LIBRARY) | $(BUILD)/share/phasekit
	@mkdir -p $$(@D)
	$$(LINK) $$(filter %.o,$$^) $(TEST_SUPPORT) $(LIBRARY) $$(LDLIBS) -o $$@
endef
$(foreach folder,$(ALL_SUBJECTS) helpers bench studies,$(eval $(call test_program_rule,$(folder))))

define guest_rule
build/guests/%: tests/fixtures/guests/%.$(1) | cross-compiler
	@mkdir -p $$(@D)
	$(CROSS)$(2) $$(GUEST_FLAGS) $$< -o $$@ -lm
endef
$(eval $(call guest_rule,c,gcc))
$(eval $(call guest_rule,cc,g++))
$(eval $(call guest_rule,S,gcc -nostdlib))

cross-compiler: | $(READY)
	@pipelines/setup/need $(CROSS)g++:g++-riscv64-linux-gnu

test-build: all $(UNIT_TESTS) $(GUESTS) $(call helpers_in,helpers)

test: test-build ## run the quick tests (SANITIZE=1: under ASan and UBSan)
	@pipelines/setup/need bats:bats jq:jq qemu-riscv64:qemu-user
	@$(TEST_ENVIRONMENT) tests/harness/run $(UNIT_TESTS) $(call tests_like,*.bats)

BENCH ?= $(filter-out lib,$(basename $(notdir $(wildcard tests/bench/*.sh))))
bench: all workloads $(call helpers_in,bench) ## measure speed beside the peers (BENCH=names)
	@$(TEST_ENVIRONMENT) tests/harness/bench $(BENCH)

study-%: all workloads $(call helpers_in,studies) ## run an accuracy study of tests/studies
	@$(TEST_ENVIRONMENT) bash tests/studies/$*.sh

.PHONY: cross-compiler test-build test bench
