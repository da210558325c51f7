# make demo         build everything, and run a C host
# make test         run the tests; tests/checks.mk has the checks that need more tools
# make install      or uninstall; install-lib, install-dev and install-bin do one part each
# make dist         write a source archive into dist/
# make deb          write Debian packages into dist/
# make bench        compare speed and size with Lua and others
#
# PROFILE=dev gives a quick build with debug assertions, in build/dev.

PROFILE ?= release
PREFIX ?= /usr/local
LIBDIR = $(PREFIX)/lib
DESTDIR ?=
# With `no`, flisp.pc names PREFIX and gives hosts no run path, as a system package should.
RELOCATABLE ?= yes
# The default script_dir, which is compiled in.
FLISP_LIBDIR ?= $(PREFIX)/share/flisp

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
NM ?= nm
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
SONAME := libflisp.so.0
BUILD := build/$(PROFILE)
# What Rust's standard library needs besides libm. Since glibc 2.34 they are all in libc.
SYSTEM_LIBS := -ldl -lpthread -lrt -lutil

# Not every shell expands the tilde in `make install PREFIX=~/.local`.
absolute = $(if $(filter /%,$(firstword $1)),$1,$(abspath $(patsubst ~%,$(HOME)%,$1)))
$(foreach name,PREFIX LIBDIR DESTDIR,$(eval override $(name) := $$(call absolute,$$($(name)))))

# Paths reach the scripts through the environment, so the shell never parses them.
export PREFIX LIBDIR DESTDIR RELOCATABLE FLISP_LIBDIR
export BUILD CARGO PKG_CONFIG PROFILE SONAME SYSTEM_LIBS VERSION

.PHONY: all library command examples demo clean dist deb FORCE
.PHONY: install install-lib install-dev install-bin uninstall
.DELETE_ON_ERROR:
.SUFFIXES:

all: library command
library: $(BUILD)/$(SONAME) $(BUILD)/libflisp.a
command: $(BUILD)/flisp

clean:
	rm -rf build dist
	$(CARGO) clean

# ---- The library and the command ----------------------------------------------------------

# Make decides whether to call cargo, so `make && sudo make install` needs no Rust for root.
SOURCES := Cargo.toml Cargo.lock $(wildcard build.rs cbindgen.toml .cargo/*) $(BUILD)/script_dir \
           $(shell find src lisp include -type f)
CARGO_FLAGS := --profile $(PROFILE) --target-dir '$(CARGO_TARGET_DIR)'
CARGO_OUTPUT := '$(CARGO_TARGET_DIR)'/$(patsubst dev,debug,$(PROFILE))
# Without the variable, cargo reuses what a bare `cargo build` made.
PLAIN_CARGO := env -u MAKEFLAGS -u FLISP_LIBDIR $(CARGO)
ifeq ($(FLISP_LIBDIR),/usr/local/share/flisp)
RUN_CARGO := $(PLAIN_CARGO)
else
RUN_CARGO := env -u MAKEFLAGS $(CARGO)
endif
STRIP_DEBUG := $(if $(filter release,$(PROFILE)),-Xlinker --strip-debug)

$(BUILD)/script_dir: FORCE
	@mkdir -p $(@D)
	@[ -f $@ ] && [ "$$(cat $@)" = "$$FLISP_LIBDIR" ] || printf %s "$$FLISP_LIBDIR" >$@

$(BUILD)/flisp: $(SOURCES)
	$(RUN_CARGO) build $(CARGO_FLAGS) --bin flisp
	install $(CARGO_OUTPUT)/flisp $@

$(BUILD)/crate.a: $(SOURCES)
	$(RUN_CARGO) rustc $(CARGO_FLAGS) --lib --no-default-features --crate-type staticlib \
	    -- --cfg libflisp
	cp $(CARGO_OUTPUT)/libflisp.a $@

# Saves 50 KiB, where both the linker and the C library know it.
PACKED_RELOCATIONS = $(shell echo 'int main(void) { return 0; }' | \
    $(CC) -xc - -o $(BUILD)/probe -Wl,--fatal-warnings,-z,pack-relative-relocs 2>/dev/null && \
    $(BUILD)/probe 2>/dev/null && echo -z pack-relative-relocs)

# A Rust cdylib would hide the functions that are written in C.
$(BUILD)/$(SONAME): $(BUILD)/crate.a src/c_api/exports.map
	$(CC) -shared -o $@ -Wl,-soname,$(SONAME),--version-script=src/c_api/exports.map \
	    -Wl,--gc-sections,--as-needed,-Bsymbolic-functions,-O1,-z,defs,-z,relro,-z,now \
	    $(PACKED_RELOCATIONS) $(STRIP_DEBUG) $(LDFLAGS) \
	    -Wl,--whole-archive $< -Wl,--no-whole-archive -lm $(SYSTEM_LIBS)

$(BUILD)/symbols: $(BUILD)/$(SONAME)
	$(NM) -D --defined-only $< | awk '{ print $$3 }' | LC_ALL=C sort >$@

# One object in which only the interface is global, so that Rust's runtime cannot clash with
# a host's names or with another Rust library. `ld -r` leaves the weak references of the code
# that it drops behind as strong ones, which --strip-unneeded removes.
$(BUILD)/libflisp.a: $(BUILD)/crate.a $(BUILD)/symbols
	$(CC) -r -nostdlib -o $(@D)/flisp.o -Wl,--gc-sections,--force-group-allocation \
	    -Wl,--strip-debug $$(sed 's/^/-u /' $(@D)/symbols) $<
	$(OBJCOPY) --keep-global-symbols=$(@D)/symbols --strip-unneeded -R .llvmbc -R .llvmcmd \
	    $(@D)/flisp.o
	rm -f $@
	$(AR) rcsD $@ $(@D)/flisp.o

# ---- C hosts --------------------------------------------------------------------------------

# Examples, tests and benchmarks find the library as any host does: in a prefix, by pkg-config.
STAGE := $(BUILD)/prefix
STAGED := $(STAGE)/lib/pkgconfig/flisp.pc
flisp_flags = $(shell PKG_CONFIG_PATH="$$PWD/$(STAGE)/lib/pkgconfig" $(PKG_CONFIG) $1 flisp)
SHARED = $(call flisp_flags,--cflags --libs)
STATIC = $(patsubst -lflisp,-l:libflisp.a,$(call flisp_flags,--cflags --libs --static))
WARNINGS := -Wall -Wextra -Werror
HOST_CC = mkdir -p $(@D) && $(CC) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@

$(STAGED): $(BUILD)/$(SONAME) $(BUILD)/libflisp.a packaging/install packaging/flisp.pc.in \
           $(wildcard packaging/cmake/*)
	rm -rf $(STAGE)
	DESTDIR=$(STAGE) PREFIX=/ LIBDIR=/lib RELOCATABLE=yes packaging/install lib dev

examples: $(addprefix $(BUILD)/,$(basename $(wildcard examples/*.c)) examples/editor)

$(BUILD)/examples/%: examples/%.c $(STAGED)
	$(HOST_CC) $< $(SHARED)

$(BUILD)/examples/editor: $(wildcard examples/editor/*) $(STAGED)
	mkdir -p $(@D) && od -An -v -tu1 examples/editor/commands.lsp | sed 's/[0-9][0-9]*/&,/g' >$(@D)/commands.inc
	$(HOST_CC) -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -I$(@D) $(filter %.c,$^) $(SHARED)

demo: all examples
	$(BUILD)/examples/hello
	$(BUILD)/examples/primitives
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
