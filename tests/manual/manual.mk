test-manual: all workloads build/guests/seasons ## run every example of the manual
	@$(TEST_ENVIRONMENT) tests/harness/run tests/manual/*.bats

.PHONY: test-manual
