# The recipe for experiments: see phasekit-recipe(1). Set its variables, then include it.
#
# Each step depends on a key file that holds its command and a fingerprint of its inputs, and that
# is rewritten only when those change. The tools write a file whole or not at all, so whatever
# exists after a kill is finished. The recipe's own names begin with pk_.

OUT ?= out
MACHINES ?= big
INTERVAL ?= 1M
POINTS ?= 60
PROFILE_OPTIONS ?= --memory
PICK_OPTIONS ?= --method stratified -n $(POINTS)
RUN_ON ?= local

.PHONY: all html pk_force
all: $(OUT)/table.txt $(OUT)/table.csv $(OUT)/table.json
	@cat $(call pk_quote,$<)
html: $(WORKLOADS:%=$(OUT)/%/report.html)

pk_comma := ,
pk_quote = '$(subst ','\'',$(1))'
pk_same = $(and $(findstring $(1),$(2)),$(findstring $(2),$(1)))
pk_version := $(shell detail-run --version)
pk_folder := $(subst /phasekit.mk,,$(subst \ , ,$(shell phasekit-recipe)))
pk_fingerprint = $(shell $(call pk_quote,$(pk_folder)/fingerprint) $(1))

# What make would read as its own syntax in a target.
pk_reserved := : ; % = \# $$ * ? [ | / ( ) \ ,
pk_check_names = $(foreach mark,$(pk_reserved),$(if $(findstring $(mark),$(1)),\
	$(error make cannot have "$(mark)" in a name; rename one of: $(strip $(1)))))\
	$(if $(filter $(words $(1)),$(words $(sort $(1)))),,$(error a name comes twice: $(strip $(1))))

# A variant is a machine at one value of the sweep, or at "-" without one. Its stem names files.
pk_values := $(or $(strip $(SWEEP_VALUES)),-)
pk_stem = $(patsubst %.ini,%,$(notdir $(pk_machine)))$(if $(SWEEP_KEY),@$(pk_value))
pk_spec = $(pk_machine)$(if $(SWEEP_KEY),$(pk_comma)$(strip $(SWEEP_KEY))=$(pk_value))
pk_for_variants = $(foreach pk_machine,$(MACHINES),$(foreach pk_value,$(pk_values),$($(1))))

$(if $(pk_version),,$(error phasekit's tools are not on PATH))
$(if $(strip $(WORKLOADS)),,$(error set WORKLOADS before including phasekit's recipe))
$(if $(filter 1,$(words $(OUT))),,$(error OUT must be one word; give a relative path))
$(if $(filter 1,$(words $(if $(SWEEP_KEY),key) $(if $(SWEEP_VALUES),values))),\
	$(error set both SWEEP_KEY and SWEEP_VALUES, or neither))
$(call pk_check_names,$(WORKLOADS))
$(call pk_check_names,$(call pk_for_variants,pk_stem))
$(foreach pk_name,$(WORKLOADS),$(if $($(pk_name)_COMMAND),,$(error set $(pk_name)_COMMAND)))

# $(call pk_step,TARGET,PREREQUISITES,COMMAND,FINGERPRINT). Users' text reaches the rules only
# through variables, so make never parses it. Where and how widely a step runs is not in its key,
# since the result is the same: a command holds @DISPATCH@ and @JOBS@ for those.
define pk_step_rules
pk_command_$(1) := $(3)
pk_key_$(1) := $(strip $(pk_version) $(3) $(4))
$(1): $(1).key $(2)
	$(subst @DISPATCH@,$(pk_dispatch),$(subst @JOBS@,$(pk_jobs),$(pk_command_$@)))
$(1).key: $(if $(call pk_same,$(strip $(file <$(1).key)),$(pk_key_$(1))),,pk_force)
	@mkdir -p $(call pk_quote,$(@D))
	@printf '%s\n' $(call pk_quote,$(pk_key_$(basename $@))) >$(call pk_quote,$@)
endef
pk_step = $(eval $(value pk_step_rules))

# Under `make -j`, make shares out the CPUs.
pk_jobs = $(if $(filter-out -j1,$(filter -j%,$(MAKEFLAGS))),-j 1)
pk_dispatch = $(if $(filter local,$(RUN_ON)),detail-run $(pk_jobs),phasekit-dispatch \
	--on $(call pk_quote,$(RUN_ON)) $(if $(SHARDS),--shards $(SHARDS)) \
	$(if $(RETRIES),--retries $(RETRIES)))

pk_dir = $(OUT)/$(pk_name)
pk_file = $(call pk_quote,$(pk_dir)/$(1))
pk_result = $(pk_dir)/$(pk_stem).results
pk_quoted_result = $(call pk_quote,$(pk_result))
pk_named_result = $(call pk_quote,$(pk_name)=$(pk_result))
pk_estimate = estimate $(if $(BASELINE),--baseline $(call pk_quote,$(BASELINE))) $(ESTIMATE_OPTIONS)

pk_profile = $(call pk_step,$(pk_dir)/profile,,bbv-profile -i $(INTERVAL) $(PROFILE_OPTIONS) \
	$($(pk_name)_OPTIONS) --stdout $(call pk_file,stdout) -o $(call pk_file,profile) \
	-- $($(pk_name)_COMMAND),$(call pk_fingerprint,workload \
	$(call pk_quote,$($(pk_name)_COMMAND)) $(call pk_quote,$($(pk_name)_INPUTS))))

# A stage that fails cuts the stream short, so the last one fails too.
pk_checkpoints = $(call pk_step,$(pk_dir)/checkpoints,$(pk_dir)/profile,proj-cluster @JOBS@ \
	$(CLUSTER_OPTIONS) $(call pk_file,profile) | simpoint-pick $(PICK_OPTIONS) | \
	ckpt-make $(CKPT_OPTIONS) -o $(call pk_file,checkpoints))

pk_simulation = $(call pk_step,$(pk_result),$(pk_dir)/checkpoints,@DISPATCH@ \
	-m $(call pk_quote,$(pk_spec)) $(RUN_OPTIONS) -o $(pk_quoted_result) \
	$(call pk_file,checkpoints),$(pk_print_$(pk_stem)))

pk_report = $(call pk_step,$(pk_dir)/report.html,$(call pk_for_variants,pk_result),$(pk_estimate) \
	--format html -o $(call pk_file,report.html) $(call pk_for_variants,pk_quoted_result))

pk_for_all = $(foreach pk_name,$(WORKLOADS),$(call pk_for_variants,$(1)))
pk_table = $(call pk_step,$(OUT)/table.$(1),$(call pk_for_all,pk_result),$(pk_estimate) --suite \
	--format $(2) -o $(call pk_quote,$(OUT)/table.$(1)) $(call pk_for_all,pk_named_result))

pk_take_print = $(eval pk_print_$$(pk_stem) := \
	$$(call pk_fingerprint,machine $$(call pk_quote,$$(pk_machine))))

$(call pk_for_variants,pk_take_print)
$(foreach pk_name,$(WORKLOADS),$(pk_profile)$(pk_checkpoints)$(pk_report))
$(call pk_for_all,pk_simulation)
$(call pk_table,txt,text)
$(call pk_table,csv,csv)
$(call pk_table,json,json)
