#include "console/bindings.h"

#include "base/unicode.h"
#include "console/actions.h"
#include "console/covers.h"
#include "console/sending.h"

// clang-format off
const struct binding bindings[] = {
    {F0 + 10, operate, .operation = toggle_transmit, .help = {"F10", "transmit, or receive"}},
    {ESCAPE, operate, .operation = stop_sending, .help = {"Esc", "stop sending at once"}},
    {F0 + 1, play_macro, .number = 1, .help = {"F1 to F7", "play a macro"}},
    {F0 + 2, play_macro, .number = 2},
    {F0 + 3, play_macro, .number = 3},
    {F0 + 4, play_macro, .number = 4},
    {F0 + 5, play_macro, .number = 5},
    {F0 + 6, play_macro, .number = 6},
    {F0 + 7, play_macro, .number = 7},
    {CONTROL('E'), edit_macros, .help = {"Ctrl-E", "edit or delete macros"}},
    {F0 + 8, operate, .operation = toggle_tone, .help = {"F8", "tuning tone on, off"}},
    {F0 + 9, operate, .operation = toggle_beacon, .help = {"F9", "beacon on, off"}},
    {ALT | 'i', flip_switch, .text = "cwid", .help = {"Alt-I", "CW ID on, off"}},
    {ALT | 'j', step_setting, -1, "cw_wpm", .help = {"Alt-J Alt-K", "CW slower, faster"}},
    {ALT | 'k', step_setting, 1, .text = "cw_wpm"},
    {CONTROL('Y'), ask, .text = "mycall", .help = {"Ctrl-Y Ctrl-T", "enter my, their call"}},
    {CONTROL('T'), ask, .text = THEIR_CALL},
    {CONTROL('P'), pick_call, .help = {"Ctrl-P", "pick call from copy"}},
    {ALT | 'm', insert, .text = "<MYCALL>", .help = {"Alt-M Alt-T", "type my, their call"}},
    {ALT | 't', insert, .text = "<THEIRCALL>"},
    {ALT | 's', insert, .text = "<SERIALNO>", .help = {"Alt-S", "type the serial"}},
    {ALT | '-', step_serial, -1, .help = {"Alt-- Alt-+", "serial down, up"}},
    {ALT | '+', step_serial, .number = 1},
    {ALT | '=', step_serial, .number = 1},
    {CONTROL('S'), insert, .text = "<TXON>", .help = {"Ctrl-S Ctrl-Q", "type <TXON>, <TXOFF>"}},
    {CONTROL('Q'), insert, .text = "<TXOFF>"},
    {BACKSPACE, operate, .operation = send_backspace},
    {CONTROL('K'), operate, .operation = clear_typeahead, .help = {"Ctrl-K Ctrl-L", "clear typing, copy"}},
    {CONTROL('L'), operate, .operation = clear_copy},
    {CONTROL('U'), operate, .operation = toggle_recording, .help = {"Ctrl-U", "record on, off"}},
    {CONTROL('N'), ask, .text = "log", .help = {"Ctrl-N Alt-N", "name the log; add note"}},
    {ALT | 'n', ask, .text = NOTE},
    {CONTROL('C'), quit, .help = {"Ctrl-C Ctrl-Z", "quit, suspend"}},
    {HANG_UP, quit, .number = 0},
    {CONTROL('Z'), operate, .operation = suspend},

    {'\t', tune_to_next, 1, .help = {"Tab Shift-Tab", "next, previous station"}},
    {BACK_TAB, tune_to_next, .number = -1},
    {ALT | '\t', tune_to_next, .number = -1},
    {END, tune_to_nearest, .help = {"End", "the nearest station"}},
    {LEFT, tune_by, -1, .help = {"Left Right", "tune 8 Hz"}},
    {RIGHT, tune_by, .number = 1},
    {DOWN, tune_by, -2, .help = {"Down Up", "tune 16 Hz"}},
    {UP, tune_by, .number = 2},
    {ALT | ',', tune_by, -5, .help = {"Alt-, Alt-.", "tune 40 Hz"}},
    {ALT | '.', tune_by, .number = 5},
    {ALT | LEFT, tune_by, .number = -5},
    {ALT | RIGHT, tune_by, .number = 5},
    {ALT | '<', tune_by, -10, .help = {"Alt-< Alt->", "tune 80 Hz"}},
    {ALT | '>', tune_by, .number = 10},
    {ALT | DOWN, tune_by, .number = -10},
    {ALT | UP, tune_by, .number = 10},
    {CONTROL('F'), store_frequency, .help = {"Ctrl-F Alt-F", "save, recall frequency"}},
    {ALT | 'f', recall_frequency, .number = 0},
    {CONTROL('D'), next_mode, 1, .help = {"Ctrl-D", "the next mode"}},
    {CONTROL('A'), flip_switch, .text = "afc", .help = {"Ctrl-A", "AFC on, off"}},
    {ALT | 'a', flip_switch, .text = "afc"},
    {CONTROL('R'), flip_switch, .text = "reverse", .help = {"Ctrl-R", "reverse on, off"}},
    {ALT | 'q', ask, .text = "squelch", .help = {"Alt-Q", "set the squelch"}},
    {PAGE_DOWN, step_setting, -5, "gain", .help = {"PgDn PgUp", "input gain"}},
    {PAGE_UP, step_setting, 5, .text = "gain"},
    {ALT | 'l', operate, .operation = flip_shift, .help = {"Alt-L", "RTTY letters, figures"}},
    {ALT | 'u', scroll_copy, 1, .help = {"Alt-U Alt-D", "scroll copy up, down"}},
    {ALT | 'd', scroll_copy, .number = -1},
    {WHEEL_UP, scroll_copy, .number = 1},
    {WHEEL_DOWN, scroll_copy, .number = -1},
    {F0 + 12, show_page, SHOWING_SETTINGS, .help = {"F12 Ctrl-O", "all settings"}},
    {CONTROL('O'), show_page, .number = SHOWING_SETTINGS},
    {CONTROL('W'), save, .help = {"Ctrl-W", "save the settings"}},
    {CONTROL('G'), show_page, SHOWING_KEYS, .help = {"F11 Ctrl-G", "these keys"}},
    {F0 + 11, show_page, .number = SHOWING_KEYS},
    {0}};
// clang-format on

/* Some terminals keep function keys for themselves, and Caps Lock is often on for RTTY. */
static uint32_t standard_key(uint32_t key)
{
    if (key >= (ALT | '0') && key <= (ALT | '9'))
        return F0 + (key == (ALT | '0') ? 10 : key - (ALT | '0'));
    return key >= (ALT | 'A') && key <= (ALT | 'Z') ? key + 'a' - 'A' : key;
}

static const struct binding *binding_of(uint32_t key)
{
    for (const struct binding *binding = bindings; binding->act; binding++)
        if (binding->key == key)
            return binding;
    return NULL;
}

static void type(struct front_panel *panel, uint32_t key)
{
    char text[UTF8_MAX_BYTES + 1];
    key = key == '\r' ? '\n' : key == '\t' ? ' ' : key;
    if (key >= FIRST_SPECIAL_KEY || (is_control(key) && key != '\n'))
        return;
    utf8_encode(key, text);
    send_text(panel->console, text);
    panel->scrolled_lines = 0;
}

static void answer(struct front_panel *panel, struct key key)
{
    if (key.code == '\r' && !key.pasted)
        take_answer(panel);
    else if (!prompt_edit(&panel->prompt, key.code == '\r' ? '\n' : key.code))
        console_say(panel->console, "that is too long; the limit is %d bytes", LONGEST_VALUE);
}

/* Returns true if the prompt or a page has used the key up. Stopping and leaving always work. */
static bool intercept(struct front_panel *panel, struct key key)
{
    bool had_prompt = panel->prompt.open, had_keys = panel->showing == SHOWING_KEYS;
    panel->prompt.open &= key.code != ESCAPE;
    if (had_keys || (key.code == ESCAPE && !had_prompt))
        panel->showing = SHOWING_PANES;
    if (key.code == ESCAPE || key.code == CONTROL('C') || key.code == HANG_UP)
        return false;
    if (had_prompt)
        answer(panel, key);
    return had_prompt || had_keys ||
           (panel->showing == SHOWING_SETTINGS &&
            (key.pasted || take_settings_key(panel, key.code)));
}

void take_key(struct front_panel *panel, struct key key)
{
    struct console *console = panel->console;
    if (key.code == OTHER_KEY)
        return;
    key.code = standard_key(key.code);
    if (key.code & ALT && !binding_of(key.code))
        key.code = ESCAPE; /* it may have been an Esc with another key hard behind it */
    console->notice_ends_s = 0;
    panel->picked_at *= key.code == CONTROL('P');
    if (console->dial.seeks == SEEK_ANYWHERE && key.code < FIRST_SPECIAL_KEY && key.code >= ' ' &&
        !panel->prompt.open && panel->showing == SHOWING_PANES)
        console->dial.seeks = SEEK_HERE;
    if (intercept(panel, key))
        return;
    const struct binding *binding = key.pasted ? NULL : binding_of(key.code);
    if (binding)
        binding->act(panel, binding);
    else if (key.code == CLICK && panel->showing == SHOWING_PANES)
        take_click(panel, key.column, key.row);
    else
        type(panel, key.code);
}
