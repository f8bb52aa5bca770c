#!/usr/bin/env bats
# The seeds of `make fuzz`, and each input with which it has found a fault.

load common

@test "every fuzz target keeps its promises on its kept inputs" {
    for inputs in "$ROOT"/tests/fuzz/inputs/*; do
        "$BUILD/tests/fuzz/fuzz_${inputs##*/}" "$inputs"/*
    done
}
