# The recipe for experiments: see phasekit-recipe(1). Set its variables, then include it.
#
# Each step depends on a key file that holds its command and a fingerprint of its inputs, and that
# is rewritten only when those change. The tools write a file whole or not at all, so whatever
# exists after a kill is finished. What a profile depends on is known only once it is made, so the
# script `workload` watches that. The recipe's own names begin with pk_.

OUT ?= out
MACHINES ?= big
POINTS ?= 60
PROFILE_OPTIONS ?= --memory
PICK_OPTIONS ?= --method stratified -n $(POINTS)
GUIDE_MACHINES ?= small big
RUN_ON ?= local

# A comment after a value leaves blanks at its end.
override OUT := $(strip $(OUT))

.PHONY: all html pk_force pk_settled
all: $(OUT)/table.txt $(OUT)/table.csv $(OUT)/table.json
	@cat $(call pk_quote,$<)
html: $(OUT)/table.html $(WORKLOADS:%=$(OUT)/%/report.html)

pk_comma := ,
pk_quote = '$(subst ','\'',$(1))'
pk_same = $(and $(findstring $(1),$(2)),$(findstring $(2),$(1)))
pk_version := $(shell detail-run --version)
pk_folder := $(subst /phasekit.mk,,$(subst \ , ,$(shell phasekit-recipe)))
pk_script = $(call pk_quote,$(pk_folder)/$(1))
pk_fingerprint = $(shell $(pk_gem5) $(call pk_script,fingerprint) $(1))
# make -j gives its standard input to one job only, and a pipe cannot be watched or read twice.
pk_standard_input := $(shell [ -f /dev/stdin ] && readlink -e /dev/stdin)

pk_is_users = $(filter file command override,$(firstword $(origin $(1))))
pk_gem5 = $(if $(GEM5),GEM5=$(call pk_quote,$(strip $(GEM5))))
pk_run_options = $(if $(and $(call pk_is_users,SIMULATOR),$(SIMULATOR)),--simulator \
	$(call pk_quote,$(strip $(SIMULATOR)))) $(RUN_OPTIONS)
pk_has = $(findstring $(1) , $(subst =, ,$(strip $(2))) )

# Advice names what a recipe can set.
define PHASEKIT_TERMS :=
$(if $(findstring POINTS,$(value PICK_OPTIONS)),simpoint-pick -n=POINTS)
proj-cluster -i=INTERVAL
bbv-profile -i=INTERVAL
bbv-profile --=NAME_OPTIONS += --
proj-cluster --=CLUSTER_OPTIONS += --
simpoint-pick --method=PICK_OPTIONS = --method
ckpt-make --=CKPT_OPTIONS += --
give the points to detail-run --warm=set RUN_OPTIONS += --warm
detail-run --warmup=RUN_OPTIONS += --warmup
detail-run --warm=RUN_OPTIONS += --warm
detail-run --check-warmup=RUN_OPTIONS += --check-warmup
detail-run --timeout=RUN_OPTIONS += --timeout
endef
export PHASEKIT_TERMS

# What make would read as its own syntax in a target.
pk_reserved := : ; % = \# $$ * ? [ | / ( ) \ ,
pk_check_names = $(foreach mark,$(pk_reserved),$(if $(findstring $(mark),$(1)),\
	$(error make cannot have "$(mark)" in a name; rename one of: $(strip $(1)))))\
	$(if $(filter $(words $(1)),$(words $(sort $(1)))),,$(error a name comes twice: $(strip $(1))))

# A variant is a machine at one value of the sweep, or at "-" without one. Its stem names files.
pk_values := $(or $(strip $(SWEEP_VALUES)),-)
pk_stem = $(patsubst %.ini,%,$(notdir $(pk_machine)))$(if $(SWEEP_KEY),@$(pk_value))
pk_spec = $(or $(strip $($(pk_machine)_MACHINE)),$(pk_machine))$(if $(SWEEP_KEY),$(pk_comma)$(strip $(SWEEP_KEY))=$(pk_value))
pk_for_variants = $(foreach pk_machine,$(MACHINES),$(foreach pk_value,$(pk_values),$($(1))))

$(if $(pk_version),,$(error phasekit's tools are not on PATH))
pk_mistake := $(shell $(call pk_script,proofread) $(call pk_quote,$(WORKLOADS:=_COMMAND) \
	$(WORKLOADS:=_INPUTS) $(WORKLOADS:=_OPTIONS) $(MACHINES:=_MACHINE)) $(call pk_quote,$(sort \
	$(foreach pk_name,$(filter-out pk_% PHASEKIT_TERMS,$(.VARIABLES)),$(if $(call pk_is_users,$(pk_name)),$(pk_name))))) \
	$(foreach pk_name,$(MAKEFILE_LIST),$(call pk_quote,$(pk_name))))
$(if $(pk_mistake),$(error $(pk_mistake)))
$(if $(strip $(MACHINES)),,$(error MACHINES is empty; name at least one))
$(if $(strip $(WORKLOADS)),,$(error set WORKLOADS before including phasekit's recipe))
$(if $(filter 1,$(words $(OUT))),,$(error OUT must be one word; give a relative path))
$(if $(filter 1,$(words $(if $(SWEEP_KEY),key) $(if $(SWEEP_VALUES),values))),\
	$(error set both SWEEP_KEY and SWEEP_VALUES, or neither))
$(call pk_check_names,$(WORKLOADS))
$(call pk_check_names,$(call pk_for_variants,pk_stem))
$(foreach pk_name,$(WORKLOADS),$(if $($(pk_name)_COMMAND),,$(error set $(pk_name)_COMMAND)))
$(if $(filter-out 60,$(POINTS)),$(if $(findstring $(strip $(POINTS)),$(PICK_OPTIONS)),,\
	$(warning POINTS has no effect, since PICK_OPTIONS is set without -n $$(POINTS))))

# The rules are made here, so a later setting would be ignored.
pk_settings = $(foreach pk_name,WORKLOADS MACHINES GUIDE_MACHINES SIMULATOR GEM5 SWEEP_KEY SWEEP_VALUES BASELINE INTERVAL POINTS \
	$(addsuffix _OPTIONS,PROFILE CLUSTER PICK CKPT RUN ESTIMATE $(WORKLOADS)) \
	$(WORKLOADS:=_COMMAND) $(WORKLOADS:=_INPUTS) $(MACHINES:=_MACHINE),$($(1)))
pk_keep_setting = $(eval pk_was_$$(pk_name) := $$($$(pk_name)))
pk_check_setting = $(if $(call pk_same,=$(pk_was_$(pk_name)),=$($(pk_name))),,\
	$(error $(pk_name) changes after the recipe is included; move the include to the end))
$(call pk_settings,pk_keep_setting)
pk_settled:
	$(strip $(call pk_settings,pk_check_setting))

# $(call pk_step,TARGET,PREREQUISITES,COMMAND,FINGERPRINT,CHECK). Users' text reaches the rules only
# through variables, so make never parses it. CHECK runs before the prerequisites are made. Where and how widely a step runs is not in its key, since the result is the same: a command holds @DISPATCH@ and @JOBS@ for those.
define pk_step_rules
pk_command_$(1) := $(3)
pk_check_$(1) := $(5)
pk_key_$(1) := $(strip $(pk_version) $(3) $(4))
$(1): $(1).key $(2)
	$(subst @DISPATCH@,$(pk_dispatch),$(subst @JOBS@,$(pk_jobs),$(pk_command_$@)))
$(1).key: $(if $(call pk_same,$(strip $(file <$(1).key)),$(pk_key_$(1))),,pk_force) | pk_settled
	@$(pk_check_$(basename $@))
	@mkdir -p $(call pk_quote,$(@D))
	@printf '%s\n' $(call pk_quote,$(pk_key_$(basename $@))) >$(call pk_quote,$@)
endef
pk_step = $(eval $(value pk_step_rules))

# Under `make -j`, make shares out the CPUs.
pk_jobs = $(if $(filter-out -j1,$(filter -j%,$(MAKEFLAGS))),-j 1)
pk_dispatch = $(if $(filter-out local,$(RUN_ON)),phasekit-dispatch \
	--on $(call pk_quote,$(strip $(RUN_ON))) $(if $(SHARDS),--shards $(SHARDS)) \
	$(if $(RETRIES),--retries $(RETRIES)),detail-run $(pk_jobs))

pk_dir = $(OUT)/$(pk_name)
pk_file = $(call pk_quote,$(pk_dir)/$(1))
pk_result = $(pk_dir)/$(pk_stem).results
pk_quoted_result = $(call pk_quote,$(pk_result))
pk_named_result = $(call pk_quote,$(pk_name)=$(pk_result))
pk_estimate = estimate --quiet $(if $(BASELINE),--baseline $(call pk_quote,$(strip $(BASELINE)))) $(ESTIMATE_OPTIONS)

# Results made beforehand cannot follow a length that is fitted to the run.
pk_interval = $(or $(strip $(INTERVAL)),$(if $(filter --guide% --pilot% --import-%,$(PICK_OPTIONS)),1M))
pk_profile_options = $(addprefix -i ,$(pk_interval)) $(PROFILE_OPTIONS) $($(pk_name)_OPTIONS)
pk_workload = $(call pk_script,workload) $(1) $(call pk_quote,$(pk_dir)) \
	$(call pk_quote,$($(pk_name)_COMMAND)) $(call pk_quote,$($(pk_name)_INPUTS)) \
	$(call pk_quote,$(pk_standard_input)) $(pk_profile_options)
pk_shown = bbv-profile $(pk_profile_options) -- $($(pk_name)_COMMAND)

# The + lets make -n and -q see whether the file changed.
define pk_profile_rules
pk_watch_$(pk_dir) := $(call pk_workload,watch)
pk_show_$(pk_dir) := $(call pk_quote,$(pk_shown))
pk_profile_$(pk_dir) := $(call pk_workload,profile)
$(pk_dir)/profile: $(pk_dir)/profile.changed
	@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,printf '%s\n' $(pk_show_$(@D)))
	@$(pk_profile_$(@D))
$(pk_dir)/profile.changed: pk_force | pk_settled
	+@$(pk_watch_$(@D))
endef
pk_profile = $(eval $(value pk_profile_rules))

# Strata are formed from the projection alone, so a search for k would be wasted.
pk_stratified = $(filter %stratified,$(PICK_OPTIONS))
pk_cluster_options = $(or $(strip $(CLUSTER_OPTIONS)),$(if $(pk_stratified),-k 1))

# A full run of our model guides the sample for a simulator. Its machines are not MACHINES, so that
# adding one of those keeps the points, and every result.
pk_guided := $(and $(call pk_has, --simulator,$(pk_run_options)),$(pk_stratified),$(if \
	$(filter --guide%,$(PICK_OPTIONS)),,$(strip $(GUIDE_MACHINES))))
pk_guide_options = --model interval $(foreach pk_machine,$(GUIDE_MACHINES),-m $(call pk_quote,$(pk_machine)))
pk_guide = $(call pk_step,$(pk_dir)/guide,$(pk_dir)/profile,detail-run --full --parallel @JOBS@ $(pk_guide_options) \
	-o $(call pk_file,guide) $(call pk_file,profile),$(pk_guide_print))
pk_guide_print := $(if $(pk_guided),$(call pk_fingerprint,detail-run $(pk_guide_options)))

# What large predictors and caches need of a checkpoint, unless CKPT_OPTIONS says. Mistakes in a
# machine are told later, by its own step.
pk_named_machine = $(if $(if $(suffix $(pk_machine)),$(wildcard $(pk_machine)),named),-m $(call pk_quote,$(pk_spec)))
pk_needs := $(filter-out $(addsuffix =%,$(filter --%,$(subst =, ,$(CKPT_OPTIONS)))),$(shell \
	detail-run --needs $(call pk_for_variants,pk_named_machine) $(pk_run_options) 2>/dev/null))

# Continuous warming replays the run from the points. A stage that fails cuts the stream short, so
# the last one fails too.
pk_sample := $(if $(call pk_has, --warm continuous,$(RUN_OPTIONS)),points,checkpoints)
pk_checkpoints = $(call pk_step,$(pk_dir)/$(pk_sample),$(pk_dir)/profile $(if $(pk_guided),$(pk_dir)/guide),proj-cluster @JOBS@ \
	$(pk_cluster_options) $(call pk_file,profile) | simpoint-pick $(PICK_OPTIONS)$(if $(pk_guided), --guide $(call pk_file,guide)) \
	$(if $(filter checkpoints,$(pk_sample)),| ckpt-make $(if $(pk_needs),$(pk_needs) )$(CKPT_OPTIONS)) \
	-o $(call pk_file,$(pk_sample)),$(pk_sample_print))
pk_sample_print := $(call pk_fingerprint,'proj-cluster simpoint-pick ckpt-make' $(PICK_OPTIONS))

# A machine's file may be still to be made by a rule of the user's.
pk_machine_options = -m $(call pk_quote,$(pk_spec)) $(pk_run_options)
pk_machine_check = $(if $(pk_named_machine),\
	$(pk_gem5) detail-run --check $(pk_machine_options))
pk_keep = $(if $(call pk_has, --simulator,$(pk_run_options)),$(if $(call pk_has, --keep,$(RUN_OPTIONS)),,\
	--keep $(call pk_file,$(pk_stem).regions)))
# A simulator's notes may name further files that it used.
pk_outdated = $(if $(pk_keep),$(shell sed -n 's/^uses //p' $(call pk_file,$(pk_stem).regions)/*/notes 2>/dev/null | \
	sort -u | while read -r file; do [ ! "$$file" -nt $(pk_quoted_result) ] || echo pk_force; done))
pk_simulation = $(call pk_step,$(pk_result),$(pk_dir)/$(pk_sample) $(pk_outdated),$(if $(call pk_has, --simulator,$(pk_run_options)),$(pk_gem5) )@DISPATCH@ \
	$(pk_machine_options) $(pk_keep) -o $(pk_quoted_result) \
	$(call pk_file,$(pk_sample)),$(pk_print_$(pk_stem)),$(pk_machine_check))

pk_report_print := $(call pk_fingerprint,estimate)
pk_report = $(call pk_step,$(pk_dir)/report.html,$(call pk_for_variants,pk_result),$(pk_estimate) \
	--format html -o $(call pk_file,report.html) $(call pk_for_variants,pk_quoted_result),$(pk_report_print))

pk_for_all = $(foreach pk_name,$(WORKLOADS),$(call pk_for_variants,$(1)))
pk_table = $(call pk_step,$(OUT)/table.$(1),$(call pk_for_all,pk_result),$(pk_estimate) --suite \
	--format $(2) -o $(call pk_quote,$(OUT)/table.$(1)) $(call pk_for_all,pk_named_result),$(pk_report_print))

pk_take_print = $(eval pk_print_$$(pk_stem) := \
	$$(call pk_fingerprint,detail-run $$(pk_machine_options)))

$(call pk_for_variants,pk_take_print)
$(foreach pk_name,$(WORKLOADS),$(pk_profile)$(if $(pk_guided),$(pk_guide))$(pk_checkpoints)$(pk_report))
$(call pk_for_all,pk_simulation)
$(call pk_table,txt,text)
$(call pk_table,csv,csv)
$(call pk_table,json,json)
$(call pk_table,html,html --link %/report.html)
