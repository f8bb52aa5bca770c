#!/bin/sh
# Wires hampipe's filters to a sound card and a radio. See hampipe(1).
set -eu

self=$(readlink -f "$0")
helpers=${self%/*/*}/libexec/hampipe
PATH=${self%/*}:$PATH
bar="|$$|" # stands for | among the words of a pipeline

usage() {
    cat <<'END'
usage: hampipe COMMAND [OPTION]...
Run a station: hampipe's filters, wired to a sound card and a radio.

  rx                     print what is received; -m all copies the whole band,
                         and --report tells the spotting networks who is heard
  tx [FILE]...           transmit files, --text, --macro N, or what is typed
  tune [--two-tone]      transmit a steady tone
  beacon                 transmit again and again
  devices                list cards and ports, and check the input level
  rig [DIAL] [MODE]      read or set the radio
  macro N                print a macro, with its tags filled in
  serial [ACTION]        the contest serial number: up, down, reset or N
  config ACTION          get KEY, set KEY VALUE, list, path, import FILE, export
  log note TEXT          add a note to the log
  log qso [CALL]         add a contact to the ADIF log; see hampipe log --help
For the first four: -m MODE, -D DEVICE, --ptt SPEC, --log FILE, --dry-run.
Any other option goes to the mode's filter.

Examples:
  hampipe config set mycall N0CALL
  hampipe rx -m rtty -D plughw:1 --log today.txt
  hampipe tx -m cw --ptt rts:/dev/ttyUSB0 --wpm 25 --macro 1
END
}

die() {
    echo "hampipe: $2" >&2
    exit "$1"
}

# only_for COMMANDS: the option in hand must not be ignored.
only_for() {
    case $1 in *"$command"*) ;; *) die 2 "$word is for hampipe $1, not $command" ;; esac
}

# Each setting that is needed here becomes a variable of its name. Options then override them.
read_settings() {
    set -- mycall device output_device channel gain level ptt ptt_lead ptt_tail ptt_timeout ptt_stall \
        mode freq reverse squelch afc cwid log_dates locator
    values=$("$helpers/config" get "$@") || exit
    for name; do IFS= read -r "${name?}" || true; done <<END
$values
END
    [ "$reverse" = on ] || reverse=
    [ "$afc" = off ] && no_afc=yes
    [ "$cwid" = on ] || cwid=
}

# Sets the two filters, the options that the settings give to each, and `slot` if the mode has them.
choose_filters() {
    case $mode in [Aa][Ll][Ll]) receiver=hamscan mode='' && return ;; esac
    values=$("$helpers/modes" about "$mode") || exit
    for name in sender receiver slot has_sense identifies fixed_tones hashes_calls sending receiving; do
        IFS= read -r "${name?}" || true
    done <<END
$values
END
    [ -n "$has_sense" ] || reverse=
    [ -z "$identifies" ] || cwid=
    [ -z "$fixed_tones" ] || freq=
    [ "$slot" != 0 ] || slot=
    [ -z "$slot" ] || cwid='' freq='' squelch='' no_afc=''
}

# Sets `flags` and `tones`: the modes' own options that take no value, and that stand in for -f.
read_mode_options() {
    values=$("$helpers/modes" options) || exit
    for name in flags tones; do IFS= read -r "${name?}" || true; done <<END
$values
END
}

# is_among WORD WORDS
is_among() {
    for listed in $2; do [ "$listed" != "$1" ] || return 0; done
    return 1
}

run() {
    exec "$helpers/pipeline" "$action" "$bar" "$@"
}

# transmit COMMAND...: plays what the command makes, with the radio keyed.
transmit() {
    run "$@" -t wav "$bar" \
        ptt --ptt "$ptt" --lead "$ptt_lead" --tail "$ptt_tail" --timeout "$ptt_timeout" \
        ${ptt_stall:+--stall "$ptt_stall"} ${at:+--at "$at"} \
        -- sndout -D "${output_device:-$device}" ${channel:+--channel "$channel"}
}

# listen DECODER...: runs it on what the sound card hears.
listen() {
    run sndin -D "$device" --wait ${channel:+--channel "$channel"} ${gain:+--gain "$gain"} \
        ${duration:+--duration "$duration"} ${rate:+-r "$rate"} ${format:+--format "$format"} \
        ${channels:+--channels "$channels"} "$bar" "$@"
}

# check_station: a report says who heard it, where, and on what frequency.
check_station() {
    [ -n "$mycall" ] || die 1 "a report needs your call; hampipe config set mycall CALL"
    [ -n "$locator" ] || die 1 "a report needs your locator; hampipe config set locator LOCATOR"
    [ -n "$dial$rig" ] || "$helpers/rig" --dry-run --ptt "$ptt" 2>/dev/null ||
        { dial=$("$helpers/config" get dial) && [ -n "$dial" ]; } ||
        die 1 "a report needs the dial; give --dial FREQ, or set rig or dial as in hampipe.conf(5)"
}

# report DECODER...: the helper knows the dial, which may move, and runs hamspot.
# The decoder's "-" makes it name any other input, which the helper then refuses.
report() {
    [ -z "$file" ] || die 2 "--report is for what the sound card hears now, and '$file' is a recording"
    set -- "$@" - "$bar" "$helpers/report" ${dial:+--dial "$dial"} ${lsb:+--lsb} ${ppm:+--ppm "$ppm"} \
        ${rig:+--rig "$rig"} ${ptt_given:+--ptt "$ptt"} ${json:+--json} ${quiet:+-q} -- \
        hamspot --call "$mycall" --locator "$locator" ${verbose:+-v} ${quiet:+-q}
    without_targets=$#
    for target in pskreporter wsprnet wsjtx cluster; do
        place=$("$helpers/config" get $target)
        case $place in off) ;; on) set -- "$@" --$target ;; *) set -- "$@" "--$target=$place" ;; esac
    done
    [ $# -gt $without_targets ] ||
        die 1 "there is nowhere to report to; hampipe config set pskreporter on, or wsprnet, wsjtx or cluster"
    listen "$@"
}

rx() {
    if [ -n "$reports" ]; then
        check_station
        set -- --live --json "$@"
        [ -n "$slot" ] || { receiver=hamscan receiving='' && set -- --spots "$@"; }
    else
        set -- ${dial:+--dial "$dial"} ${lsb:+--lsb} "$@"
        [ -n "$started" ] || set -- --live "$@"
    fi
    [ -z "$mycall" ] || { [ -z "$hashes_calls" ] && [ -n "$sender" ]; } || set -- --mycall "$mycall" "$@"
    # shellcheck disable=SC2086 # options and numbers, to be split
    set -- "$receiver" ${mode:+-m "$mode"} ${squelch:+--squelch "$squelch"} ${no_afc:+--no-afc} \
        $receiving ${log:+--log "$log" --log-dates "$log_dates"} "$@"
    if [ -n "$reports" ]; then report "$@"; else listen "$@"; fi
}

tx() {
    [ -n "$sender" ] || die 2 "cannot transmit in every mode at once; give one to -m"
    [ -z "$cwid" ] || [ -n "$mycall" ] || die 1 "a CW ID needs your call; hampipe config set mycall CALL"
    [ -z "$slot" ] || set -- --bare "$@"
    # shellcheck disable=SC2086 # options and numbers, to be split
    set -- "$sender" -m "$mode" --level "$level" ${freq:+-f "$freq"} ${reverse:+--reverse} \
        $sending ${cwid:+--cwid "$mycall"} "$@"
    [ -z "$length" ] || next=
    [ -z "$macro$tagged" ] ||
        set -- "$helpers/macro" ${macro:+"$macro"} ${tagged:+--text "$tagged"} -m "$mode" \
            ${theircall:+--theircall "$theircall"} ${next:+--next} "$bar" "$@"
    [ -z "$length" ] || run "$@" --length
    transmit "$@" ${log:+--log "$log" --log-dates "$log_dates"}
}

tune() {
    transmit "$helpers/tone" --level "$level" ${freq:+-f "$freq"} ${duration:+--duration "$duration"} "$@"
}

# The helper keeps the time, and runs `hampipe tx` with the options after its own.
beacon() {
    [ "$action" = run ] || dry_run=yes
    exec "$helpers/beacon" ${parity:+--slot "$parity"} ${mode_given:+-m "$mode"} \
        ${every:+--every "$every"} ${count:+--count "$count"} \
        ${schedule:+--schedule "$schedule"} ${macro:+--macro "$macro"} ${text+--text "$text"} \
        ${file:+--file "$file"} ${rig:+--rig "$rig"} --ptt "$ptt" ${once:+--once} ${dry_run:+--dry-run} \
        ${theircall:+--theircall "$theircall"} \
        ${encoding:+--encoding "$encoding"} ${verbose:+-v} -- "$self" ${device_given:+-D "$device"} ${log:+--log "$log"} "$@"
}

# product_of PATH: what the kernel calls the hardware behind a device, after a space, if it says.
product_of() {
    node=/sys/dev/char/$(($(stat -Lc '0x%t' "$1"))):$(($(stat -Lc '0x%T' "$1")))
    {
        sed -n 's/^HID_NAME=//p' "$node/device/uevent" || true
        cat "$node/device/../product" "$node/device/../../product" "$node/device/id" \
            "$node"/../gpio/gpiochip*/label || true
    } 2>/dev/null | tr -cd '[:print:]\n' | sed -n '1s/..*/ (&)/p'
}

# list_ports HEADING PATH...: never opens one, since that could key a radio.
list_ports() {
    echo "$1:"
    found=
    for port; do
        [ -c "$port" ] || continue
        found=yes
        name=$port$(product_of "$port")
        if [ -r "$port" ] && [ -w "$port" ]; then
            printf '  %s\n' "$name"
        elif [ "$(stat -Lc %G "$port")" = root ]; then
            printf '  %s: no permission; see PERMISSIONS in hampipe-station(7)\n' "$name"
        else
            printf '  %s: no permission; sudo usermod -aG %s %s, and log in again\n' \
                "$name" "$(stat -Lc %G "$port")" "$(id -un)"
        fi
    done
    [ -n "$found" ] || echo "  none found"
}

devices() {
    echo 'Sound inputs:' && sndin --list | sed 's/^/  /'
    echo 'Sound outputs:' && sndout --list | sed 's/^/  /'
    list_ports 'Sound cards' /dev/snd/controlC*
    list_ports 'Serial ports' /dev/serial/by-id/* /dev/ttyUSB* /dev/ttyACM* /dev/ttyAMA* /dev/ttyS0
    list_ports 'HID devices, for cm108' /dev/hidraw*
    list_ports 'GPIO chips' /dev/gpiochip*
    echo "Input level of $device:"
    sndin -D "$device" ${channel:+--channel "$channel"} --meter 2>&1 | sed 's/^/  /'
}

command=${1:-}
[ $# -eq 0 ] || shift
case $command in
rx | tx | tune | beacon | devices) ;;
config | macro | serial | log | rig) exec "$helpers/$command" "$@" ;;
-h | --help | help) usage && exit ;;
--filters) exec "$helpers/modes" filters ;;
--version) echo 'hampipe (hampipe) @VERSION@' && exit ;;
'') usage >&2 && exit 2 ;;
--dry-run)
    [ $# -gt 0 ] || exec "$self"
    command=$1
    shift
    exec "$self" "$command" --dry-run "$@"
    ;;
*) die 2 "there is no command '$command'; see hampipe --help" ;;
esac

mycall='' device='' output_device='' channel='' gain='' level='' ptt='' ptt_lead='' ptt_tail='' ptt_timeout=''
mode='' freq='' afc='' log_dates='' no_afc='' log='' at='' duration='' macro='' theircall='' length=''
every='' count='' schedule='' rig='' file='' once='' dry_run='' verbose='' mode_given='' device_given=''
rate='' format='' channels='' next='' tagged='' ptt_stall='' even='' odd='' parity=''
sender='' slot='' has_sense='' identifies='' fixed_tones='' sending='' receiving='' flags='' tones=''
locator='' reports='' dial='' lsb='' ppm='' json='' quiet='' ptt_given='' started='' hashes_calls=''
action=run
unset text encoding
read_settings
read_mode_options
export HAMPIPE_SETTINGS_READ=yes

# Takes the wrapper's own options out of the arguments, and leaves the filter's in their order.
left=$#
while [ $left -gt 0 ]; do
    word=$1 left=$((left - 1))
    shift
    case $word in
    --*=*) set -- "${word%%=*}" "${word#*=}" "$@" && left=$((left + 2)) && continue ;;
    -[Dmfr]?*) set -- "${word%"${word#??}"}" "${word#??}" "$@" && left=$((left + 2)) && continue ;;
    -h | --help) [ "$command" = beacon ] && exec "$helpers/beacon" --help || usage && exit ;;
    --dry-run) action=show && continue ;;
    --length) only_for tx && length=yes && continue ;;
    --next) only_for tx && next=yes && continue ;;
    --even) only_for tx && even=even && continue ;;
    --odd) only_for tx && odd=odd && continue ;;
    --report) only_for rx && reports=yes && continue ;;
    --lsb) only_for rx && lsb=yes && continue ;;
    --once) only_for beacon && once=yes && continue ;;
    --cwid) cwid=yes && [ "$command" = tx ] && continue ;;
    --no-cwid) cwid='' && [ "$command" = tx ] && continue ;;
    --normal) reverse= ;;
    -v | --verbose) verbose=yes ;;
    -q | --quiet) quiet=yes ;;
    --json) json=yes ;;
    --explain | --iq | --swap-iq | --reverse | --live | --raw-text | --no-afc | --spots | --summary | --two-tone) ;;
    -?*)
        is_among "$word" "$flags" && set -- "$@" "$word" && continue
        ! is_among "$word" "$tones" || freq=
        [ $left -gt 0 ] || die 2 "$word is unknown, or needs a value; see hampipe --help"
        value=$1 left=$((left - 1))
        shift
        case $word in
        -m | --mode) mode=$value mode_given=yes ;;
        -D | --device) device=$value output_device='' device_given=yes ;;
        --ptt) ptt=$value ptt_given=yes ;;
        --dial) only_for rx && dial=$value ;;
        --rig) rig=$value ;;
        --log) only_for 'rx, tx and beacon' && log=$value ;;
        --at) only_for 'tx and tune' && at=$value ;;
        --duration) only_for 'rx and tune' && duration=$value ;;
        --macro) only_for 'tx and beacon' && macro=$value ;;
        --text) only_for 'tx and beacon' && text=$value ;;
        --theircall) only_for tx && theircall=$value ;;
        --every) only_for beacon && every=$value ;;
        --count) only_for beacon && count=$value ;;
        --schedule) only_for beacon && schedule=$value ;;
        --file) only_for beacon && file=$value ;;
        -r | --rate) rate=$value && set -- "$@" "$word" "$value" ;;
        --start) started=yes && set -- "$@" "$word" "$value" ;;
        --ppm) ppm=$value && set -- "$@" "$word" "$value" ;;
        --encoding) encoding=$value && set -- "$@" "$word" "$value" ;;
        --format) format=$value && set -- "$@" "$word" "$value" ;;
        --channels) channels=$value && set -- "$@" "$word" "$value" ;;
        --channel) channel=$value && { [ "$command" != beacon ] || set -- "$@" "$word" "$value"; } ;;
        --gain) only_for rx && gain=$value ;;
        --lead | --tail | --timeout | --stall)
            case $word in
            --lead) ptt_lead=$value ;;
            --tail) ptt_tail=$value ;;
            --timeout) ptt_timeout=$value ;;
            --stall) ptt_stall=$value ;;
            esac
            [ "$command" != beacon ] || set -- "$@" "$word" "$value"
            ;;
        *) # A filter's own option, which may take no value: then what follows is the next option.
            case $value in
            -[A-Za-z]* | --[a-z]*) set -- "$value" "$@" "$word" && left=$((left + 1)) ;;
            *) set -- "$@" "$word" "$value" ;;
            esac
            ;;
        esac
        continue
        ;;
    *) file=$word && [ "$command" = beacon ] && continue ;;
    esac
    set -- "$@" "$word"
done
choose_filters

[ -z "$even$odd" ] || [ -n "$slot" ] || die 2 "--even and --odd choose a slot, and $mode has none"
case $even$odd:$at in evenodd:* | ?*:?*) die 2 "give only one of --even, --odd and --at" ;; esac
if [ "$command" = tx ] && [ -n "$slot" ] && [ -z "$at$length" ]; then
    [ -z "$file" ] || set --
    parity=${even:-${odd:-any}} once=yes every=$slot command=beacon
fi
case $command:${file:+file}:${text-} in
beacon:*) ;;
tx::*'<'*'>'*) tagged=$text ;;
*) set -- ${text+--text "$text"} "$@" ;;
esac
"$command" "$@"
