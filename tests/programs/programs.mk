# Programs that others wrote, built from Debian's source-carrying packages: see programs.bats.

EXTRA_PACKAGES += gcc-12-source googletest gfortran-riscv64-linux-gnu golang-go
FOREIGN := build/programs
GCC_SOURCE := $(FOREIGN)/gcc-source
GCC_ARCHIVE = $(firstword $(wildcard /usr/src/gcc-12/gcc-*.tar.xz))
GOOGLETEST := /usr/src/googletest/googletest
GO_BUILD = GOOS=linux GOARCH=riscv64 CGO_ENABLED=0 GOFLAGS=-buildvcs=false GOPROXY=off \
	GOCACHE="$(CURDIR)/$(FOREIGN)/go-cache" go build -o $@

foreign-tools: | $(READY)
	@pipelines/setup/need $(CROSS)g++:g++-riscv64-linux-gnu bats:bats qemu-riscv64:qemu-user \
		$(CROSS)gfortran:gfortran-riscv64-linux-gnu go:golang-go
	@test -f "$(GCC_ARCHIVE)" -a -d $(GOOGLETEST) || \
		{ echo "make: install the packages gcc-12-source and googletest" >&2; exit 1; }

$(GCC_SOURCE)/unpacked: | foreign-tools
	@mkdir -p $(@D)
	tar -xf $(GCC_ARCHIVE) -C $(@D) --strip-components=1 --wildcards --no-wildcards-match-slash \
		'*/zlib' '*/include' '*/libiberty' '*/libgomp/testsuite' '*/gcc/testsuite/gfortran.dg/g77' \
		'*/libstdc++-v3/testsuite/ext/pb_ds/example'
	@touch $@

# foreign NAME,COMPILER AND FLAGS,SOURCES: the compiler runs in GCC's source tree.
define foreign
FOREIGN_PROGRAMS += $(FOREIGN)/$(1)
$(FOREIGN)/$(1): $(GCC_SOURCE)/unpacked
	cd $(GCC_SOURCE) && $(CROSS)$(2) -w $(3) -o ../$(1)
endef

ZLIB := -DHAVE_UNISTD_H -Izlib $(patsubst %,zlib/%.c,adler32 compress crc32 deflate gzclose gzlib \
	gzread gzwrite inffast inflate inftrees trees uncompr zutil)
DEMANGLER := -DSTANDALONE_DEMANGLER $(patsubst %,-DHAVE_%_H,STDLIB STRING LIMITS UNISTD) -Iinclude \
	$(patsubst %,libiberty/%.c,cp-demangle dyn-string xmalloc xexit)
GTEST := -I$(GOOGLETEST) -I$(GOOGLETEST)/include $(GOOGLETEST)/src/gtest-all.cc \
	$(GOOGLETEST)/src/gtest_main.cc $(patsubst %,$(GOOGLETEST)/samples/sample%.cc,1 5_unittest 6_unittest)
GOMP := libgomp/testsuite/libgomp

$(eval $(call foreign,minigzip,gcc -O2 -static,$(ZLIB) zlib/test/minigzip.c))
$(eval $(call foreign,zlib-example,gcc -O1,$(ZLIB) zlib/test/example.c))
$(eval $(call foreign,enough,gcc -O2 -march=rv64gc_zba_zbb_zbs,zlib/examples/enough.c))
$(eval $(call foreign,demangle,gcc -O2 -no-pie,$(DEMANGLER)))
$(eval $(call foreign,googletest,g++ -O0,$(GTEST)))
$(eval $(call foreign,dijkstra,g++ -O2 -static,libstdc++-v3/testsuite/ext/pb_ds/example/priority_queue_dijkstra.cc))
$(eval $(call foreign,omp-sort,gcc -O2 -fopenmp,$(GOMP).c/sort-1.c))
$(eval $(call foreign,omp-reduction,gcc -O2 -fopenmp -static,$(GOMP).c/omp_reduction.c))
$(eval $(call foreign,omp-iterators,g++ -O1 -fopenmp,$(GOMP).c++/for-5.C))
$(eval $(call foreign,jacobi,gfortran -O2 -fopenmp,$(GOMP).fortran/jacobi.f))
$(eval $(call foreign,f90-intrinsics,gfortran -O0,gcc/testsuite/gfortran.dg/g77/f90-intrinsic-numeric.f))
$(eval $(call foreign,async-io,gfortran -O2 -pthread,$(GOMP).fortran/async_io_1.f90))
$(eval $(call foreign,f77-formats,gfortran -O2 -static,gcc/testsuite/gfortran.dg/g77/f77-edit-i-out.f))

FOREIGN_PROGRAMS += $(addprefix $(FOREIGN)/,gofmt go-powser1 go-doubleselect go-nilptr2)
$(FOREIGN)/gofmt: | foreign-tools
	$(GO_BUILD) cmd/gofmt
$(FOREIGN)/go-nilptr2: | foreign-tools
	$(GO_BUILD) "$$(go env GOROOT)/test/nilptr2.go"
$(FOREIGN)/go-%: | foreign-tools
	$(GO_BUILD) "$$(go env GOROOT)/test/chan/$*.go"

PROGRAM_CHECKS := $(BUILD)/tests/replay_check $(BUILD)/tests/export_check build/guests/load_segments
test-programs: all $(PROGRAM_CHECKS) $(FOREIGN_PROGRAMS) ## check others' C, C++, Fortran, Go and OpenMP programs against qemu
	@$(TEST_ENVIRONMENT) bats tests/programs/programs.bats

.PHONY: foreign-tools test-programs

$(FOREIGN)/arm64: | $(READY)
	tests/aarch64/fetch-libraries $@ xz-utils liblzma5 perl-base libcrypt1 sqlite3 libsqlite3-0 \
		libreadline8 libtinfo6 python3.11-minimal libpython3.11-minimal libexpat1 zlib1g cpp-12 \
		libisl23 libmpc3 libmpfr6 libgmp10 libzstd1 libc6
$(FOREIGN)/gofmt-arm64: | foreign-tools
	$(subst GOARCH=riscv64,GOARCH=arm64,$(GO_BUILD)) cmd/gofmt

test-programs-aarch64: test-build aarch64-workloads $(FOREIGN)/gofmt-arm64 | $(FOREIGN)/arm64 ## likewise Debian's arm64 programs
	@$(TEST_ENVIRONMENT) bats tests/programs/aarch64.bats

.PHONY: test-programs-aarch64
study-aarch64: aarch64-workloads
