# Only phasekit-budget runs this, so it is kept off the PATH.
NEXT_BUDGET := $(BUILD)/libexec/phasekit/next-budget
LIBEXEC_FILES += $(NEXT_BUDGET)
$(BUILD)/bin/phasekit-budget: | $(NEXT_BUDGET)

$(NEXT_BUDGET): $(call objects,tools/next-budget/next_budget.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(call brief,LD,$@)$(LINK) $^ $(LDLIBS) -o $@
