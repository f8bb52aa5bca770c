# Tests and linters; part of the top Makefile.

UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
PRELOADS = $(wildcard tests/support/*_preload.c)
SUPPORT = $(patsubst %.c,$(BUILD)/%,$(filter-out $(PRELOADS),$(wildcard tests/support/*.c))) \
    $(patsubst %.c,$(BUILD)/%.so,$(PRELOADS))
TESTS ?= $(UNIT_TESTS) $(wildcard tests/*.bats)
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

C_FILES := $(sort $(shell find src tests -name '*.[ch]'))
SHELL_FILES := $(shell grep -rlE '^.!/(usr/)?bin/(env )?(sh|bash|bats)' .ci scripts src tests samples) \
    $(wildcard tests/*.bash)

.PHONY: check sanitize lint lint-format lint-scripts lint-manuals format

$(BUILD)/obj/tests/%.o: tests/%.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) -Wall -Wextra -c -o $@ $<

$(BUILD)/tests/unit/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/tests/unit/main.o $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(shell $(PKG_CONFIG) --libs check) $(LIBS)

$(BUILD)/tests/support/%: $(BUILD)/obj/tests/support/%.o $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $(LIBS)

# Built without CFLAGS: these are also loaded into programs that have no sanitizer.
$(BUILD)/tests/support/%.so: tests/support/%.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 -Wall -Wextra -shared -fPIC -o $@ $< -ldl

check: all $(UNIT_TESTS) $(SUPPORT)
	@HAMPIPE_BUILD=$(abspath $(BUILD)) tests/run $(TESTS)

sanitize:
	$(MAKE) check BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g $(SANITIZERS)'

lint: lint-format lint-scripts lint-manuals $(patsubst %,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES)))

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-scripts:
	shellcheck -x $(SHELL_FILES)

lint-manuals:
	mandoc -Tlint -Wwarning $(MANUALS)

$(BUILD)/lint/%.ok: % .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@echo lint $<
	@$(if $(filter src/%,$<),$(CC) $(LANGUAGE) $(WARNINGS) -Werror -O1 -S -o /dev/null $<)
	@clang-tidy --quiet $< -- $(LANGUAGE) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@mv $@.log $@

format:
	clang-format -i $(C_FILES)
