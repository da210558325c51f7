#!/bin/sh
# What the scripts in this folder share. The Makefile starts them, from the top folder.
set -eu
export LC_ALL=C
# Whatever places the outer make was given, nothing may be installed outside the scratch folder.
unset MAKEFLAGS PREFIX LIBDIR DESTDIR RELOCATABLE LD_LIBRARY_PATH FLISPLIB FLISPRC
CC=${CC:-cc}

scratch=$(realpath "$(mktemp -d)")
trap 'rm -rf "$scratch"' EXIT

# Copies of the crate are built unoptimised, and in one folder, so that they share dependencies.
export CARGO_PROFILE_DEV_OPT_LEVEL=0 quick_target="$PWD/build/copies"

# expect WANTED COMMAND...: the command succeeds, and prints exactly that.
expect() {
    wanted=$1
    shift
    got=$("$@")
    [ "$got" = "$wanted" ] && return
    printf '%s\n  wanted: %s\n  got:    %s\n' "$*" "$wanted" "$got" >&2
    exit 1
}

# build_host LIBDIR PKG-CONFIG-ARGUMENTS [CC-OPTION...]: makes $scratch/host, and runs it.
build_host() {
    flags=$(eval "PKG_CONFIG_PATH=\$1/pkgconfig $PKG_CONFIG --cflags --libs $2")
    shift 2
    # pkg-config quotes its answer for a shell.
    eval "$CC -o \"\$scratch/host\" examples/hello.c \"\$@\" $flags"
    expect '(1 4 9 16)' "$scratch/host"
}

# needed PROGRAM: the libflisp that it loads, if any.
needed() {
    readelf -d "$1" | sed -n 's/.*NEEDED.*\[\(libflisp.*\)\]/\1/p'
}
