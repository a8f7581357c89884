# Host programs need an x86-64 build, Valgrind's libraries and Zydis. Where one is missing, or with
# NATIVE=no, all else is built, and the tools say what to install when they are given such a program.

NATIVE_TARGET := $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null || echo $$(uname -m)-))
TEST_PACKAGES += $(if $(NATIVE_TARGET),valgrind libzydis-dev)
EXTRA_PACKAGES += $(if $(NATIVE_TARGET),python3 lua5.4 nodejs sqlite3 zstd golang-go default-jdk-headless)

VALGRIND_INCLUDE ?= /usr/include/valgrind
VALGRIND_LIBDIR ?= /usr/lib/x86_64-linux-gnu/valgrind
VALGRIND_LIBRARIES := $(foreach name,coregrind vex gcc-sup,$(VALGRIND_LIBDIR)/lib$(name)-amd64-linux.a)

# `deps` will have installed the packages before anything is compiled.
native_packages = $(or $(READY),$(shell test -f $(firstword $(VALGRIND_LIBRARIES)) && \
	$(CC) $(CPPFLAGS) -E -include Zydis/Zydis.h -x c /dev/null >/dev/null 2>&1 && echo found))
NATIVE := $(if $(and $(NATIVE_TARGET),$(native_packages)),yes,no)

VALGRIND_TOOL := $(BUILD)/libexec/phasekit/phasekit-valgrind
BLANK_PROGRAM := $(BUILD)/libexec/phasekit/phasekit-blank
VALGRIND_WRAPPED := getenv di_notify_mmap mkstemp unlink disp_run_translations machine_get_VexArchInfo
# Valgrind's callbacks have fixed parameters, and a tool has no C library and so no sanitizer.
VALGRIND_FLAGS = -std=gnu11 -I. -isystem $(VALGRIND_INCLUDE) -DVGA_amd64 -DVGO_linux \
	-DVGP_amd64_linux -DVGPV_amd64_linux_vanilla -ffreestanding -fno-strict-aliasing \
	-fno-stack-protector -fno-pie $(WARNINGS) -Wno-unused-parameter

ifeq ($(NATIVE),yes)
LIBRARY_SOURCES := $(filter-out common/traced/native/x86_absent.c,$(LIBRARY_SOURCES))
LDLIBS += -lZydis
LIBEXEC_FILES += $(VALGRIND_TOOL) $(BLANK_PROGRAM)
all: $(VALGRIND_TOOL)
$(addprefix $(BUILD)/bin/,$(filter bbv-profile ckpt-make detail-run,$(TOOLS))): | $(VALGRIND_TOOL)
else
LIBRARY_SOURCES := $(filter-out common/traced/native/x86_decode.c common/traced/native/x86_kind.c,$(LIBRARY_SOURCES))
endif

# The library is made again when the answer changes.
NATIVE_STAMP := $(BUILD)/native-$(NATIVE)
$(call objects,common/traced/native/x86_absent.c common/traced/native/x86_kind.c): $(NATIVE_STAMP)
.PHONY: $(if $(wildcard $(NATIVE_STAMP)),,$(NATIVE_STAMP))
$(NATIVE_STAMP):
	@mkdir -p $(@D) && rm -f $(BUILD)/native-* && touch $@

# The address is the one that Valgrind's core expects to run at; see start.c for the wrapping.
$(VALGRIND_TOOL): $(wildcard tools/valgrind-tool/*.[ch]) common/traced/native/protocol.h \
		$(addprefix common/source/,roi.c roi.h fitted_length.h) | $(BLANK_PROGRAM)
	$(CC) $(VALGRIND_FLAGS) -O2 $(filter %.c,$^) -o $@ -static -no-pie -nostdlib -u _start \
		-Wl,--build-id=none,-Ttext-segment=0x58000000,-z,noexecstack \
		$(VALGRIND_WRAPPED:%=-Wl,--wrap=vgPlain_%) -Wl,--wrap=sanityCheckIRSB \
		$(VALGRIND_LIBRARIES) -lgcc

$(BLANK_PROGRAM): tools/valgrind-tool/blank.S | $(READY)
	@mkdir -p $(@D)
	$(CC) $< -o $@ -static -no-pie -nostdlib -Wl,--build-id=none,-z,noexecstack

tidy/tools/valgrind-tool/%: TIDY_FLAGS = $(VALGRIND_FLAGS)
