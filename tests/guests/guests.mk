# A position-independent guest that needs the dynamic loader and libraries of the sysroot.
build/guests/linux-runtime-dynamic: tests/guests/linux-runtime.cc | cross-compiler
	@mkdir -p $(@D)
	$(CROSS)g++ $(filter-out -static,$(GUEST_FLAGS)) -fPIE -pie $< -o $@

test-build: build/guests/linux-runtime-dynamic
