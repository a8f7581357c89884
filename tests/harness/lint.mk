# The linters. FILES narrows them to some files.

LINTERS := clang-format clang-tidy shellcheck mandoc flake8 mypy
CI_PACKAGES += $(LINTERS)
FILES ?= $(shell find .ci common formats man pipelines tests tools -type f 2>/dev/null)
LINT_SCRIPTS = $(filter %.sh %.bash %.bats,$(FILES)) \
	$(shell grep -lsE '^\#!.*/(env )?(ba)?sh$$' /dev/null $(FILES))
LINT_PAGES = $(filter man/%,$(FILES))
LINT_PYTHON = $(filter %.py,$(FILES))
TYPED_PYTHON = $(filter-out tests/%,$(LINT_PYTHON))
TIDY_FLAGS = $(LANGUAGE) $(CPPFLAGS) -Ipipelines/include

lint: lint-layout lint-python lint-format lint-shell lint-manual $(addprefix tidy/,$(filter %.c,$(FILES))) ## run the linters

lint-tools: | $(READY)
	@pipelines/setup/need $(foreach tool,$(LINTERS),$(tool):$(tool))

lint-layout:
	@tests/harness/check-layout

lint-python: lint-tools
	@$(if $(LINT_PYTHON),flake8 --max-line-length 100 $(LINT_PYTHON))
	@$(if $(TYPED_PYTHON),mypy --cache-dir build/mypy --disallow-untyped-defs \
		--ignore-missing-imports --no-error-summary $(TYPED_PYTHON))

lint-format: lint-tools
	@clang-format --dry-run --Werror $(filter %.c %.h %.cc,$(FILES)) </dev/null

lint-shell: lint-tools
	@$(if $(strip $(LINT_SCRIPTS)),shellcheck -x $(sort $(LINT_SCRIPTS)))

# Style notes are left out: they include every reference to a page that is not installed.
lint-manual: lint-tools
	@$(if $(LINT_PAGES),mandoc -Tlint -Wwarning $(LINT_PAGES))

tidy/tests/fixtures/guests/%: TIDY_FLAGS = --target=riscv64-linux-gnu -I. -Ipipelines/include
tidy/tests/fixtures/guests/aarch64/%: TIDY_FLAGS = --target=aarch64-linux-gnu -Ipipelines/include
tidy/%: lint-tools
	@clang-tidy --quiet $* -- $(TIDY_FLAGS) -fno-caret-diagnostics

.PHONY: lint lint-tools lint-layout lint-python lint-format lint-shell lint-manual
