# make demo         build everything, and run a C host
# make test         run the tests; tests/checks.mk has the checks that need more tools
# make install      or uninstall; install-lib, install-dev and install-bin do one part each
# make dist         write a source archive into dist/
# make deb          write Debian packages into dist/
# make bench        compare speed and size with Lua and others
#
# PROFILE=dev gives a quick build with debug assertions, in build/dev.
# FEATURES='json' builds libflisp with only the optional parts named. `languages` is not a default.
# MINIMAL=1 builds the smallest libflisp, in build/release-minimal.
# TARGET=triple builds for another system, in build/TRIPLE/PROFILE.

PROFILE ?= release
# Only from the command line: other tools leave a TARGET in the environment.
TARGET =
MINIMAL =
IS_MINIMAL := $(filter-out 0 no,$(MINIMAL))
FEATURES = $(if $(IS_MINIMAL),,json native regex)
PREFIX ?= /usr/local
LIBDIR = $(PREFIX)/lib
DESTDIR ?=
# With `no`, flisp.pc names PREFIX and gives hosts no run path, as a system package should.
RELOCATABLE ?= yes
# The default script_dir, which is compiled in.
FLISP_LIBDIR ?= $(PREFIX)/share/flisp

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
RUSTC ?= rustc
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
BUILD := build/$(TARGET:%=%/)$(PROFILE)$(if $(IS_MINIMAL),-minimal)
IS_RELEASE := $(filter release,$(PROFILE))

# Not every shell expands the tilde in `make install PREFIX=~/.local`.
absolute = $(if $(filter /%,$(firstword $1)),$1,$(abspath $(patsubst ~%,$(HOME)%,$1)))
$(foreach name,PREFIX LIBDIR DESTDIR,$(eval override $(name) := $$(call absolute,$$($(name)))))

# Paths reach the scripts through the environment, so the shell never parses them.
export PREFIX LIBDIR DESTDIR RELOCATABLE FLISP_LIBDIR
unexport FLISP_MINIMAL
export BUILD CARGO PKG_CONFIG PROFILE VERSION

.PHONY: all library command examples demo clean dist deb FORCE
.PHONY: install install-lib install-dev install-bin uninstall
.DELETE_ON_ERROR:
.SUFFIXES:

all: library command

clean:
	rm -rf build dist
	$(CARGO) clean

# ---- The library and the command ----------------------------------------------------------

# Make decides whether to call cargo, so `make && sudo make install` needs no Rust for root.
SOURCES := Cargo.toml Cargo.lock build.rs packaging/pack.rs $(wildcard cbindgen.toml .cargo/*) \
           $(BUILD)/script_dir $(shell find src lisp include -type f)
LIBRARY_PROFILE := $(if $(and $(IS_MINIMAL),$(IS_RELEASE)),minimal,$(PROFILE))
cargo_flags = --profile $1 --target-dir '$(CARGO_TARGET_DIR)' $(TARGET_FLAGS)
cargo_output = '$(CARGO_TARGET_DIR)'/$(TARGET:%=%/)$(patsubst dev,debug,$1)
# Without the variable, cargo reuses what a bare `cargo build` made.
PLAIN_CARGO := env -u MAKEFLAGS -u FLISP_LIBDIR $(CARGO)
ifeq ($(FLISP_LIBDIR),/usr/local/share/flisp)
RUN_CARGO = $(TARGET_ENV) $(PLAIN_CARGO)
else
RUN_CARGO = $(TARGET_ENV) env -u MAKEFLAGS $(CARGO)
endif
# A packager's RUSTFLAGS would take the place of those that make the interpreter fast.
ifneq ($(origin RUSTFLAGS),undefined)
override RUSTFLAGS := $(shell sed -n 's/^ *"\(-C.*\)",/\1/p' .cargo/config.toml) $(RUSTFLAGS)
export RUSTFLAGS
endif

$(BUILD)/script_dir: FORCE
	@mkdir -p $(@D)
	@[ -f $@ ] && [ "$$(cat $@)" = "$$FLISP_LIBDIR" ] || printf %s "$$FLISP_LIBDIR" >$@

$(BUILD)/features: FORCE
	@mkdir -p $(@D)
	@[ -f $@ ] && [ "$$(cat $@)" = '$(FEATURES)' ] || printf %s '$(FEATURES)' >$@

$(BUILD)/flisp: $(SOURCES)
	$(RUN_CARGO) rustc $(call cargo_flags,$(PROFILE)) --bin flisp -- $(COMMAND_FLAGS)
	install $(call cargo_output,$(PROFILE))/flisp $@

# Only what is tiny or `inline(always)` is inlined, and frame pointers shorten the unwinding tables.
FOR_SIZE := -Cforce-frame-pointers=yes $(addprefix -Cllvm-args=-,inline-threshold=25 \
            inlinehint-threshold=40 inlinecold-threshold=0 inline-cold-callsite-threshold=0)

$(BUILD)/crate.a: $(SOURCES) $(BUILD)/features
	$(if $(IS_MINIMAL),FLISP_MINIMAL=1) $(RUN_CARGO) rustc $(call cargo_flags,$(LIBRARY_PROFILE)) \
	    --lib --crate-type staticlib --no-default-features --features '$(FEATURES)' -- \
	    --cfg libflisp $(if $(IS_RELEASE),$(FOR_SIZE))
	cp $(call cargo_output,$(LIBRARY_PROFILE))/libflisp.a $@

# Both libraries are linked from crate.a, since a Rust cdylib would hide the functions that are
# written in C. libflisp.a is one object in which only the interface is global, so that Rust's
# runtime cannot clash with a host's names or with another Rust library.
EXPORTS := src/c_api/exports.map
include packaging/systems.mk
export SONAME SHARED_FILE SHARED_LINK SYSTEM_LIBS

library: $(BUILD)/$(SONAME) $(BUILD)/libflisp.a
command: $(BUILD)/flisp

# ---- C hosts --------------------------------------------------------------------------------

# Examples, tests and benchmarks find the library as any host does: in a prefix, by pkg-config.
STAGE := $(BUILD)/prefix
STAGED := $(STAGE)/lib/pkgconfig/flisp.pc
flisp_flags = $(shell PKG_CONFIG_PATH="$$PWD/$(STAGE)/lib/pkgconfig" $(PKG_CONFIG) $1 flisp)
SHARED = $(call flisp_flags,--cflags --libs)
STATIC = $(patsubst -lflisp,$(STAGE)/lib/libflisp.a,$(call flisp_flags,--cflags --libs --static))
WARNINGS := -Wall -Wextra -Werror
HOST_CC = mkdir -p $(@D) && $(CC) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@

$(STAGED): $(BUILD)/$(SONAME) $(BUILD)/libflisp.a packaging/install packaging/flisp.pc.in \
           $(wildcard packaging/cmake/*)
	rm -rf $(STAGE)
	DESTDIR=$(STAGE) PREFIX=/ LIBDIR=/lib RELOCATABLE=yes packaging/install lib dev

examples: $(addprefix $(BUILD)/,$(basename $(wildcard examples/*.c)) examples/editor)

$(BUILD)/examples/%: examples/%.c $(STAGED)
	$(HOST_CC) $< $(SHARED)

$(BUILD)/examples/%: examples/%.cpp $(STAGED)
	mkdir -p $(@D) && $(CXX) $(WARNINGS) -Wshadow $(CPPFLAGS) $(CXXFLAGS) $(LDFLAGS) -o $@ $< $(SHARED)

$(BUILD)/examples/editor: $(wildcard examples/editor/*) $(STAGED)
	mkdir -p $(@D) && od -An -v -tu1 $(addprefix examples/editor/,extension.lsp femto.lsp commands.lsp) | \
	    sed 's/[0-9][0-9]*/&,/g' >$(@D)/editor.inc
	$(HOST_CC) -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -I$(@D) $(filter %.c,$^) $(SHARED)

demo: all examples
	$(BUILD)/examples/hello
	$(BUILD)/examples/plugins
	@echo; echo "Next: $(BUILD)/flisp is a REPL, and $(BUILD)/examples/editor FILE an editor."

# ---- Installing and packing -----------------------------------------------------------------

install: all
	packaging/install lib dev bin

install-lib install-dev: library
	packaging/install $(@:install-%=%)

install-bin: command
	packaging/install bin

uninstall:
	packaging/install --remove lib dev bin

dist:
	packaging/dist dist

deb:
	$(MAKE) all FLISP_LIBDIR=/usr/share/flisp
	packaging/deb dist

include tests/checks.mk bench/bench.mk
