# The threaded sample workloads, which the multi-core tests and studies run.

THREADED_WORKLOADS := $(patsubst pipelines/%.c,build/%,$(wildcard pipelines/workloads/threaded/*.c))
# The linker warns that libgomp could call dlopen, which it does only to offload.
STATIC_OPENMP := -fopenmp -Wl,--no-warnings

build/workloads/threaded/%: pipelines/workloads/threaded/%.c pipelines/workloads/threaded/team.h \
		| cross-compiler
	@mkdir -p $(@D)
	$(CROSS)gcc -O2 -static -pthread -Wall $(if $(filter fractal,$*),$(STATIC_OPENMP)) $< -o $@

workloads test-build: $(THREADED_WORKLOADS)
