# libFuzzer targets, built by clang into build/fuzz. Each tests/fuzz/NAME_fuzz.c is one.

CI_PACKAGES += clang libclang-rt-dev
FUZZERS ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_SECONDS ?= 600
FUZZ_SANITIZERS := -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

$(BUILD)/fuzzers/codecs: $(call objects,tools/stream-cat/contents.c tools/stream-cat/print.c)
$(BUILD)/fuzzers/estimate: $(call objects,$(wildcard tools/estimate/*.c))
build/fuzz/obj/tools/estimate/main.o: LANGUAGE += -Dmain=estimate_main

$(BUILD)/fuzzers/%: $(call objects,tests/fuzz/%_fuzz.c tests/fuzz/harness.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -fsanitize=fuzzer $(filter %.o,$^) $(LIBRARY) $(LDLIBS) -o $@ \
		-Wl,--wrap=reserve_pages,--wrap=munmap,--wrap=scratch_file,--wrap=fclose

fuzz-build: all $(BUILD)/tests/bare-frames build/guests/counted_loop
	@pipelines/setup/need clang:clang
	@$(MAKE) BUILD=build/fuzz CC=clang CFLAGS='-O1 -g1' SANITIZERS='$(FUZZ_SANITIZERS)' WARNINGS= NATIVE=no \
		$(FUZZERS:%=build/fuzz/fuzzers/%)
	@$(TEST_ENVIRONMENT) tests/fuzz/make-seeds build/fuzz/seeds

fuzz: $(FUZZERS:%=fuzz-one-%) ## run each fuzzer for FUZZ_SECONDS (600)
fuzz-one-%: fuzz-build
	@tests/fuzz/run $* build/fuzz/corpus/$* -max_total_time=$(FUZZ_SECONDS)

fuzz-quick: fuzz-build ## a short seeded run of each fuzzer
	@rm -rf build/fuzz/quick
	@for name in $(FUZZERS); do \
		tests/fuzz/run $$name build/fuzz/quick/$$name -seed=1 -runs=5000 || failed=1; done; \
		exit $${failed:-0}

.PHONY: fuzz-build fuzz fuzz-quick
