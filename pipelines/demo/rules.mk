demo: all build/workloads/rv64/query ## sample one workload, and show the truth beside the estimate
	@PATH="$(CURDIR)/$(BUILD)/bin:$$PATH" pipelines/demo/run build/workloads/rv64/query 7

.PHONY: demo
