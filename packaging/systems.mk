# What differs between systems: the tools, the libraries' names, and how they are linked.
# The branches for macOS and FreeBSD follow ld(1) and ld.lld(1), and have not been run.

SYSTEM := $(or $(TARGET),$(shell $(CC) -dumpmachine 2>/dev/null))
is = $(findstring $1,$(SYSTEM))

# ---- Another target's tools -----------------------------------------------------------------

ifneq ($(TARGET),)
ifeq ($(origin CC)$(call is,linux),defaultlinux)
CC := $(patsubst armv7-%,arm-%,$(subst -unknown-,-,$(TARGET)))-gcc
endif
ifeq ($(origin AR),default)
AR = $(shell $(CC) -print-prog-name=ar)
endif
NM ?= $(shell $(CC) -print-prog-name=nm)
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
TARGET_FLAGS := --target $(TARGET) --config 'target.$(TARGET).linker="packaging/target-cc"'
# Where Rust has the source of its standard library but none built for the target, it builds one.
HAS_STD = $(shell [ -d "$$($(RUSTC) --print target-libdir --target $(TARGET))" ] && echo yes)
HAS_STD_SOURCE = $(shell [ -d "$$($(RUSTC) --print sysroot)/lib/rustlib/src/rust" ] && echo yes)
TARGET_ENV = $(if $(HAS_STD),,$(if $(HAS_STD_SOURCE),RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std))
export CC LDFLAGS
endif
NM ?= nm
OBJCOPY ?= objcopy

# The flags, if the linker takes them.
if_known = $(shell echo 'int f(void);' | \
    $(CC) -xc - -r -nostdlib -o $(BUILD)/probe.o $1 2>/dev/null && echo $1)

ifneq ($(call is,darwin),)
# ---- Mach-O ---------------------------------------------------------------------------------

SONAME := libflisp.0.dylib
SHARED_FILE := libflisp.$(VERSION).dylib
SHARED_LINK := libflisp.dylib
SYSTEM_LIBS :=
INSTALL_NAME = $(if $(filter yes,$(RELOCATABLE)),@rpath,$$LIBDIR)/$(SONAME)

$(BUILD)/symbols: $(EXPORTS)
	mkdir -p $(@D)
	sed -n 's/^[[:space:]]*\([A-Za-z0-9_]*\);.*/_\1/p' $< | LC_ALL=C sort >$@

$(BUILD)/$(SONAME): $(BUILD)/crate.a $(BUILD)/symbols
	$(CC) -dynamiclib -o $@ -install_name "$(INSTALL_NAME)" -current_version $(VERSION) \
	    -Wl,-exported_symbols_list,$(BUILD)/symbols,-dead_strip,-headerpad_max_install_names \
	    $(if $(IS_RELEASE),-Xlinker -S) $(LDFLAGS) -Wl,-force_load,$<

# What the list leaves out becomes private, and -r makes private names local.
$(BUILD)/libflisp.a: $(BUILD)/crate.a $(BUILD)/symbols
	$(CC) -r -nostdlib -o $(@D)/flisp.o -Wl,-S,-exported_symbols_list,$(@D)/symbols \
	    $$(sed 's/^/-Wl,-u,/' $(@D)/symbols) $<
	rm -f $@
	ZERO_AR_DATE=1 $(AR) rcs $@ $(@D)/flisp.o

else
# ---- ELF ------------------------------------------------------------------------------------

SONAME := libflisp.so.0
SHARED_FILE := libflisp.so.$(VERSION)
SHARED_LINK := libflisp.so

# SYSTEM_LIBS is what Rust's standard library needs besides libm.
ifneq ($(call is,freebsd),)
# No -z defs: `environ` is defined by each program, and not by the C library.
SYSTEM_LIBS := -lpthread -lrt -lutil -lexecinfo
else
# Since glibc 2.34, and in musl, these are all in libc.
SYSTEM_LIBS := -ldl -lpthread -lrt -lutil
NO_UNDEFINED := -Wl,-z,defs
endif

ifneq ($(call is,musl),)
# Rust links musl statically by default, from a copy of its own.
COMMAND_FLAGS := -Ctarget-feature=-crt-static -L$(BUILD)
# musl-gcc borrows the unwinder of a compiler for glibc. A copy that is completed for musl goes
# into both libraries and the command, under the name by which Rust asks for it.
GLIBC_UNWINDER := $(shell file=$$($(CC) -print-file-name=libgcc_eh.a) && \
    grep -qs _dl_find_object "$$file" && echo "$$file")
UNWINDER := $(if $(GLIBC_UNWINDER),$(BUILD)/libgcc_s.a)
# musl-gcc leaves out the index by which the unwinder finds its tables.
SYSTEM_LIBS += -Wl,--eh-frame-hdr

$(BUILD)/libgcc_s.a: packaging/find_object.c
	mkdir -p $(@D)
	$(CC) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -fPIC -c -o $(@D)/find_object.o $<
	$(OBJCOPY) --weaken-symbol=_Unwind_Backtrace $(GLIBC_UNWINDER) $@
	$(AR) rsD $@ $(@D)/find_object.o

$(BUILD)/flisp: $(UNWINDER)
endif

# The flags, if a program that is linked with them runs here.
if_works = $(if $(TARGET),,$(shell echo 'int main(void) { return 0; }' | \
    $(CC) $(CFLAGS) -xc - -o $(BUILD)/probe -Wl,--fatal-warnings $1 $(LDFLAGS) 2>/dev/null && \
    $(BUILD)/probe 2>/dev/null && echo $1))

# Saves 50 KiB, where both the linker and the C library know it.
PACKED_RELOCATIONS = $(call if_works,-z pack-relative-relocs)
# The linker that comes with Rust keeps one copy of identical functions, which saves 14 KiB.
RUST_LLD = -B$(shell $(RUSTC) --print target-libdir)/../bin/gcc-ld -fuse-ld=lld
FOLDING = $(call if_works,$(RUST_LLD) -Xlinker --icf=all $(PACKED_RELOCATIONS))

$(BUILD)/$(SONAME): $(BUILD)/crate.a $(EXPORTS) $(UNWINDER)
	$(CC) -shared -o $@ -Wl,-soname,$(SONAME),--version-script=$(EXPORTS) \
	    -Wl,--gc-sections,--as-needed,-Bsymbolic-functions,-O2,-z,relro,-z,now $(NO_UNDEFINED) \
	    $(or $(FOLDING),$(PACKED_RELOCATIONS)) $(if $(IS_RELEASE),-Xlinker --strip-debug) $(LDFLAGS) \
	    -Wl,--whole-archive $< -Wl,--no-whole-archive $(UNWINDER) -lm $(SYSTEM_LIBS)

$(BUILD)/symbols: $(BUILD)/$(SONAME)
	$(NM) -D --defined-only $< | awk '{ print $$3 }' | LC_ALL=C sort >$@

# `ld -r` leaves the weak references of the code that it drops behind as strong ones, which
# --strip-unneeded removes. ld.lld has had --force-group-allocation only since LLVM 19.
$(BUILD)/libflisp.a: $(BUILD)/crate.a $(BUILD)/symbols
	$(CC) -r -nostdlib -o $(@D)/flisp.o -Wl,--gc-sections,--strip-debug \
	    $(call if_known,-Xlinker --force-group-allocation) \
	    $$(sed 's/^/-u /' $(@D)/symbols) $< $(UNWINDER)
	$(OBJCOPY) --keep-global-symbols=$(@D)/symbols --strip-unneeded -R .llvmbc -R .llvmcmd \
	    $(@D)/flisp.o
	rm -f $@
	$(AR) rcsD $@ $(@D)/flisp.o
endif
