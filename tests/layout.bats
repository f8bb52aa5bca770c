#!/usr/bin/env bats
# The source keeps to the map in src/README.md.

load common

# Lines of "FILE HEADER", both relative to src.
includes() {
    (cd "$ROOT/src" && grep -r '^#include "' --include='*.[ch]' -- *) | sed 's/:#include "/ /; s/".*//'
}

# The first column of the table of folders, from the top down.
mapped_folders() {
    awk -F '`' '/^## / { exit } /^\| `/ { print $2 }' "$ROOT/src/README.md"
}

@test "the map has every folder" {
    same "$(mapped_folders | sort)" "$(find "$ROOT/src" -mindepth 1 -maxdepth 1 -type d -printf '%f\n' | sort)"
}

@test "a folder includes only those below it" {
    mapped_folders >folders
    includes >included
    awk 'NR == FNR { depth[$1] = NR; next }
         { split($1, from, "/"); split($2, to, "/") }
         depth[to[1]] < depth[from[1]] { print; wrong = 1 }
         END { exit wrong }' folders included
}

@test "a program's folder serves that program alone" {
    includes | awk '$2 ~ /^cmd\// {
                        owner = $2; sub(/\/[^\/]*$/, "", owner)
                        if ($1 != owner ".c" && index($1, owner "/") != 1) { print; wrong = 1 }
                    }
                    END { exit wrong }'
}

@test "the parts that run the console call one another one way" {
    includes | sed 's/\.[ch]\b//g' | grep -E '^console/(loop|settings|sending|dial|console) ' | tsort >/dev/null
}

@test "no test takes the silence of a crash for a right answer" {
    run -1 grep -rnE "same \"[$][(].*[)]\" ('{2}|\"{2})|\[ \"?[$][(].*[)]\"? !=|(lacks|-z) \"?[$][(]" \
        "$ROOT/tests" --include='*.bats' --include='*.bash'
}
