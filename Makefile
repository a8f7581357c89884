# phasekit. `make help` lists the targets. Each folder's own rules are in a *.mk beside its code.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:

CFLAGS ?= $(if $(SANITIZE),-O1,-O2) -g1
BUILD := build$(if $(SANITIZE),/sanitize)
CROSS ?= riscv64-linux-gnu-
AARCH64_CROSS ?= aarch64-linux-gnu-

# Contraction into fused multiply-adds would make results depend on the host.
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -ffp-contract=off
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
COMPILE = $(CC) $(LANGUAGE) $(CPPFLAGS) $(WARNINGS) $(SANITIZERS) $(CFLAGS) -pthread \
	$(if $(SANITIZERS),-DPHASEKIT_HOT_INVARIANTS)
LINK = $(CC) $(SANITIZERS) $(CFLAGS) $(LDFLAGS) -pthread -Wl,--as-needed
# V=1 shows whole commands, and -s nothing.
brief = $(if $(V)$(findstring s,$(filter-out --%,$(firstword -$(MAKEFLAGS)))),,@echo '$(1) $(2)' && )
LDLIBS += -lz -lxxhash -llzma -lzstd -linih -ljansson -lm

BUILD_PACKAGES := gcc make libc6-dev zlib1g-dev libxxhash-dev liblzma-dev libzstd-dev \
	libinih-dev libjansson-dev
TEST_PACKAGES := bats jq qemu-user g++-riscv64-linux-gnu g++-aarch64-linux-gnu xz-utils time
CI_PACKAGES :=
EXTRA_PACKAGES :=

LIBRARY := $(BUILD)/libphasekit.a
LIBRARY_SOURCES := $(sort $(shell find common formats -name '*.c'))
TOOLS := $(patsubst tools/%/main.c,%,$(wildcard tools/*/main.c))
PROGRAMS := $(addprefix $(BUILD)/bin/,$(TOOLS) $(notdir $(wildcard pipelines/flows/*)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
# With `deps` among the goals nothing else starts before it, under -j too.
READY := $(filter deps deps-ci deps-extra,$(MAKECMDGOALS))

include $(wildcard tools/*/*.mk common/*/*.mk) $(wildcard pipelines/*/rules.mk) \
	$(wildcard tests/*/*.mk tests/fixtures/*/*.mk)

all: $(PROGRAMS) ## build the tools into build/bin

$(BUILD)/obj/%.o: %.c | $(BUILD)/packages-checked
	@mkdir -p $(@D)
	$(call brief,CC,$<)$(COMPILE) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

# The build tree mirrors an installed one, so the tools find their data in the same way.
$(BUILD)/share/phasekit:
	@mkdir -p $(@D)
	@ln -sfnr pipelines $@

$(BUILD)/bin/%: pipelines/flows/% | $(BUILD)/share/phasekit
	@install -D $< $@

.SECONDEXPANSION:
$(TOOLS:%=$(BUILD)/bin/%): $(BUILD)/bin/%: $$(call objects,$$(wildcard tools/$$*/*.c)) $(LIBRARY) \
		| $(BUILD)/share/phasekit
	@mkdir -p $(@D)
	$(call brief,LD,$@)$(LINK) $(filter %.o,$^) $(LIBRARY) $(LDLIBS) -o $@

$(BUILD)/packages-checked: | $(READY)
	@pipelines/setup/check-headers $(CC) $(CPPFLAGS)
	@mkdir -p $(@D) && touch $@

deps: ## install the Debian packages that the build, the tests and the demo need
	@pipelines/setup/install-packages $(sort $(BUILD_PACKAGES) $(TEST_PACKAGES))

deps-ci: deps ## also those for the linters and the fuzzers
	@pipelines/setup/install-packages $(sort $(CI_PACKAGES))

deps-extra: deps-ci ## also those for the benchmarks and the slow test targets
	@pipelines/setup/install-packages $(sort $(EXTRA_PACKAGES))

clean: ## remove all that was built
	rm -rf build

help: ## show this list
	@sed -n 's/^\([a-z%-]*\):.*## /\1\t/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 16

.PHONY: all deps deps-ci deps-extra clean help

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
