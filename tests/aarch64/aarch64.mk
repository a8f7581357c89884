# The portable paths: everything built for AArch64, and tested under qemu-user.

EXTRA_PACKAGES += gcc-aarch64-linux-gnu libc6-dev-arm64-cross
AARCH64 := build/aarch64
# The other suites test the build, the scripts or x86-64 itself, or take too long when emulated.
AARCH64_SUITES ?= champsim ckpt-make compatibility detail-run foreign proj-cluster simpoint stream-cat

$(AARCH64)/sysroot: | $(READY)
	tests/aarch64/fetch-libraries $@ zlib1g-dev libxxhash-dev liblzma-dev libzstd-dev libinih-dev libjansson-dev

test-aarch64: | $(AARCH64)/sysroot ## build for AArch64, and test under qemu
	@pipelines/setup/need aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu qemu-aarch64:qemu-user
	@$(MAKE) BUILD=$(AARCH64)/real CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar \
		CPPFLAGS='-isystem $(AARCH64)/sysroot/usr/include' \
		LDFLAGS='-static -L$(AARCH64)/sysroot/usr/lib/aarch64-linux-gnu' test-build
	@tests/aarch64/wrap $(AARCH64)/real $(AARCH64)/wrapped
	@BUILD="$(CURDIR)/$(AARCH64)/wrapped" tests/harness/run \
		$(UNIT_TESTS:$(BUILD)/%=$(AARCH64)/wrapped/%) $(AARCH64_SUITES:%=tests/%.bats)

.PHONY: test-aarch64
