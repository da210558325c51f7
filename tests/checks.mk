# `make test` needs only Rust, a C compiler, make and pkg-config. Each check-* target needs more,
# or builds the crate again; .ci/run runs them all.

.PHONY: test test-rust test-cases test-c test-install build-rust-tests
.PHONY: check-style check-headers check-valgrind check-cmake check-deb check-dist check-crate
.PHONY: check-minimal check-ports check-compiles

test: test-c test-install test-rust

build-rust-tests:
	$(PLAIN_CARGO) test --features serde --no-run

test-rust: $(BUILD)/examples/editor
	FLISP_TEST_EDITOR=$< $(PLAIN_CARGO) test --features serde --no-fail-fast

# With TARGET, WRAPPER names the emulator for this and for test-c. The runner is for this machine.
test-cases: $(BUILD)/flisp
	FLISP_TEST_COMMAND="$$PWD/$<" $(if $(TARGET),env -u CC -u CFLAGS -u LDFLAGS) \
	    $(PLAIN_CARGO) test --test cases -- $(CASE_FLAGS)

# ---- C programs: each runs from the top folder, and passes by exiting with 0 --------------

C_SOURCES := $(wildcard tests/c_api/*.c tests/frozen/*/*.c)
C_HELPERS := $(shell find tests/c_api -type f ! -regex 'tests/c_api/[^/]*\.c')
C_SHARED := $(C_SOURCES:%.c=$(BUILD)/%-shared)
C_STATIC := $(C_SOURCES:%.c=$(BUILD)/%-static)
# The frozen programs again, as binaries made from the headers of their release. 0.16.0 had no
# library for 32 bits.
UNRELEASED := $(if $(shell $(CC) -dM -E - </dev/null | grep __LP64__),,tests/frozen/0.16.0/%)
C_FROZEN := $(patsubst %.c,$(BUILD)/%-frozen,$(filter-out $(UNRELEASED),$(filter tests/frozen/%,$(C_SOURCES))))
TEST_CC = $(HOST_CC) -std=c11 -D_DEFAULT_SOURCE -pthread -I$(basename $<) $(if $(IS_MINIMAL),-DMINIMAL)

$(BUILD)/%-shared: %.c $(C_HELPERS) $(STAGED)
	@$(TEST_CC) $< $(SHARED)

$(BUILD)/%-static: %.c $(C_HELPERS) $(STAGED)
	@$(TEST_CC) $< $(STATIC)

$(BUILD)/%-frozen: %.c $(STAGED)
	@$(TEST_CC) -I$(<D)/include $< $(call flisp_flags,--libs)

test-c: $(C_SHARED) $(C_STATIC) $(C_FROZEN)
	@tests/run-each $^

test-install: all examples
	@tests/run-each $(addprefix tests/packaging/,adapters exports examples prefix staging)

# ---- Checks that need more ------------------------------------------------------------------

SCRIPTS = $(shell grep -rlE '^$(HASH)!.*(/| )(ba)?sh$$' .ci bench packaging tests)
HASH := \#

check-style:
	$(PLAIN_CARGO) fmt --check
	$(PLAIN_CARGO) clippy --all-targets --features serde -- -D warnings
	$(PLAIN_CARGO) clippy --lib --no-default-features -- -D warnings
	$(PLAIN_CARGO) clippy --lib --no-default-features --features languages -- -D warnings
	shellcheck --external-sources --severity=warning $(SCRIPTS) packaging/completions/flisp.bash
	mandoc -T lint -W warning man/*

check-headers: $(STAGED) $(BUILD)/examples/inventory
	@tests/run-each tests/packaging/headers

VALGRIND := valgrind --quiet --error-exitcode=99 --leak-check=full --errors-for-leak-kinds=definite,indirect

check-valgrind: $(C_SHARED) $(addprefix $(BUILD)/examples/,hello primitives plugins inventory)
	@FLISP_TEST_QUICK=1 WRAPPER='$(VALGRIND)' tests/run-each $^

check-cmake check-deb: all
check-cmake check-deb check-dist check-crate:
	@tests/run-each tests/packaging/$(@:check-%=%)

check-minimal:
	@$(MAKE) MINIMAL=1 test-c

# Not part of CI. PORTS picks rows of the table in the script.
check-ports:
	@MAKE='$(MAKE)' RUSTC='$(RUSTC)' tests/ports $(PORTS)

# Nothing is linked, so the C files may go to a compiler for another system.
check-compiles: export CRATE_CC_NO_DEFAULTS = 1
check-compiles:
	$(RUN_CARGO) check $(TARGET_FLAGS) --lib --no-default-features --features '$(FEATURES)'
	$(RUN_CARGO) check $(TARGET_FLAGS) --bin flisp
