# `make bench` needs Debian's lua5.4, liblua5.4-dev and luajit.
# PEERS=lua5.4 leaves the others out, and RUNS=N takes the best of more runs.

PEERS ?= lua5.4,luajit-joff,luajit
RUNS ?= 3

.PHONY: bench bench-speed bench-costs bench-build

bench: bench-build
	@$(MAKE) --no-print-directory --jobs=1 bench-speed bench-costs

bench-build: command $(BUILD)/bench/costs

bench-speed: command
	@bench/run --peers $(PEERS) --runs $(RUNS) $(BUILD)/flisp
	@bench/cliffs/run $(BUILD)/flisp
	@bench/dialects/run $(BUILD)/flisp
	@bench/lsp $(BUILD)/flisp

bench-costs: bench-build
	@$(BUILD)/bench/costs $(BUILD)/flisp bench/base/trees.lsp bench/base/trees.lua
	@bench/sizes $(BUILD)/$(SONAME)

$(BUILD)/bench/costs: $(wildcard bench/costs/*) $(STAGED)
	$(HOST_CC) -D_DEFAULT_SOURCE $(filter %.c,$^) $(SHARED) $$($(PKG_CONFIG) --cflags --libs lua5.4)
