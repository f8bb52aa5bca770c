# shellcheck shell=bash
# A station with no hardware: mock radios, and sound devices that are files or a loopback sink.
# Everything that these start is stopped by stop_station.

started=()

# start COMMAND...: in the background; $! is its process.
start() {
    "$@" <&0 3>&- 9>&- &
    started+=($!)
}

# is_unguarded NAME: no guard listens under that name; see rig/guard_protocol.c.
is_unguarded() {
    ! grep -q "@hampipe $1@" /proc/net/unix
}

# await_guard PROCESS: if that is a mock radio, its port's guard is given time to end.
await_guard() {
    local port
    grep -qsx mock_radio "/proc/$1/comm" || return 0
    port=$(tr '\0' '\n' <"/proc/$1/cmdline" | sed -n 3p)
    [ ! -e "$port" ] || eventually is_unguarded "$(printf %x "$(stat -Lc %r "$port")")" || true
}

# The last goes first, so that a guard can let go of its port while the radio is still there. It
# would otherwise go on trying, and find the next test's port in its place.
stop_station() {
    local index
    for ((index = ${#started[@]} - 1; index >= 0; index--)); do
        await_guard "${started[index]}"
        kill "${started[index]}" 2>/dev/null || continue
        timeout 2 tail --pid "${started[index]}" -s 0.02 -f /dev/null || true
    done
    [ -z "${SOCKETS-}" ] || rm -rf "$SOCKETS"
}

now() {
    date +%s.%N
}

free_port() {
    local port
    for port in $(shuf -i 20000-30000 -n 50); do
        grep -qi ":$(printf %04X "$port") " /proc/net/tcp || break
    done
    echo "$port"
}

start_rigctld() {
    start rigctld -m 1 -P RIG -T 127.0.0.1 -t "$PORT"
    eventually rigctld_says t >/dev/null 2>&1
}

start_flrig() {
    start "$SUPPORT/mock_flrig" "$PORT" "$KEY_LOG"
    eventually grep -q listening "$KEY_LOG"
}

rigctld_says() {
    local answer
    { echo "$1" >&7 && read -r -t 2 answer <&7; } 7<>"/dev/tcp/127.0.0.1/$PORT" && echo "$answer"
}

# tell_rigctld WORD...: commands, as another program would give them.
tell_rigctld() {
    rigctl -m 2 -r "127.0.0.1:$PORT" "$@"
}

# preload NAME: for every program from now on.
preload() {
    export LD_PRELOAD="$SUPPORT/$1_preload.so ${LD_PRELOAD-}" ASAN_OPTIONS=verify_asan_link_order=0
}

# start_radio KIND: sets SPEC, and what `keyed` looks for. See support/mock_radio.c.
# shellcheck disable=SC2034 # SPEC is for the tests
start_radio() {
    KIND=$1
    export KEY_LOG=$PWD/key-$1.log KEY_FAULT=$PWD/fault KEY_PORT=$PWD/port:$1
    local port=$KEY_PORT
    : >"$KEY_LOG"
    case $1 in
    rigctld) PORT=$(free_port) && SPEC=rigctld:127.0.0.1:$PORT && start_rigctld && return ;;
    flrig) PORT=$(free_port) && SPEC=flrig:127.0.0.1:$PORT KEYED=ptt=1 && start_flrig && return ;;
    cm108) SPEC=cm108:$KEY_LOG && preload pin && export KEY_HID=0d8c:013c && return ;;
    gpio) SPEC=gpio:17:$KEY_LOG KEYED='line17=1' && preload pin && return ;;
    gpio-low) SPEC=gpio-low:0:$KEY_LOG KEYED='line0=0' && preload pin && return ;;
    icom) SPEC=hamlib:3073@19200:$port KEYED=ptt=1 ;;
    kx3) SPEC=hamlib:2045:$port KEYED=ptt=1 ;;
    ts590) SPEC=hamlib:2031:$port KEYED=ptt=1 ;;
    rts | dtr) SPEC=$1:$port KEYED=$1=1 ;;
    *-low) SPEC=$1:$port KEYED=${1%-low}=0 ;;
    esac
    start "$SUPPORT/mock_radio" "$1" "$port" "$KEY_LOG"
    eventually test -e "$port"
    preload serial
}

# quirks WORD...: how the mock radio behaves from now on.
quirks() {
    echo "$*" >"$KEY_PORT.quirks"
}

# block_pipe NAME: makes a pipe that is full, and that descriptor 9 can read.
block_pipe() {
    mkfifo "$1"
    exec 9<>"$1"
    dd if=/dev/zero of="$1" bs=4096 oflag=nonblock 2>/dev/null || true
}

# lines_are 'rts=0 dtr=0'
lines_are() {
    [ "$(cat "$KEY_PORT.lines")" = "$1" ]
}

keyed() {
    case $KIND in
    rigctld) [ "$(rigctld_says t)" = 1 ] ;;
    cm108) [ "$(tail -c 5 "$KEY_LOG" | od -An -tx1 | xargs)" = '00 00 04 04 00' ] ;;
    rts* | dtr*) grep -q "$KEYED" "$KEY_PORT.lines" ;;
    *) [[ $(grep "${KEYED%=*}=" "$KEY_LOG" | tail -n 1) == *"$KEYED"* ]] ;;
    esac
}

# edges_of STATE: when the log has come to say this, as in dtr=1, and ceased to; as key lines.
edges_of() {
    awk -v line="${1%=*}=" -v state="$1" '
        index($0, line) && (index($0, state) > 0) != down { print $1, down = !down }' "$KEY_LOG"
}

never_keyed() {
    ! grep "$KEYED" "$KEY_LOG"
}

unkeyed() {
    ! keyed
}

# The devices txfile and rxfile are the files out.raw and in.raw.
use_sound_files() {
    cat >asound.conf <<END
pcm.txfile { type file; slave.pcm { type null }; file "$PWD/out.raw"; format "raw" }
pcm.rxfile { type file; slave.pcm { type null }; file "/dev/null"; infile "$PWD/in.raw"; format "raw" }
pcm.air { type pulse; server "unix:${SOCKETS-}/socket"; device "air" }
pcm.monitor { type pulse; server "unix:${SOCKETS-}/socket"; device "air.monitor" }
pcm.station { type asym; playback.pcm "air"; capture.pcm "monitor" }
END
    export ALSA_CONFIG_PATH=$PWD/asound.conf
}

# The station is K1ABC, and what it sends goes to out.raw.
send_to_file() {
    use_sound_files
    hampipe config set device txfile
    hampipe config set mycall K1ABC
}

# stereo LEFT RIGHT: in.raw is 48 kHz stereo, a tone of half of full scale times each of these.
stereo() {
    tone 30 1000 | raw - -D -t s16 in.raw rate 48000 remix "1v$1" "1v$2"
}

# start_loopback [SINK_OPTIONS]: the device `station` hears, in real time, what is played on it.
# PULSE is the server's process. The usual options make the sink quick and exact.
start_loopback() {
    SOCKETS=$(mktemp -d /tmp/hampipe.XXXXXX) # a socket's path must be short
    export XDG_RUNTIME_DIR=$SOCKETS PULSE_SERVER=unix:$SOCKETS/socket
    export DBUS_SESSION_BUS_ADDRESS=unix:path=$SOCKETS/none DBUS_SYSTEM_BUS_ADDRESS=unix:path=$SOCKETS/none
    use_sound_files
    start_sound_server "$@"
}

# The same again, after it has been killed.
start_sound_server() {
    start pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes \
        --realtime=no --high-priority=no \
        -L "module-native-protocol-unix socket=$SOCKETS/socket auth-anonymous=1" \
        -L "module-null-sink sink_name=air ${1-rate=8000 channels=1 format=s16le norewinds=1}" 2>pulse.log
    # shellcheck disable=SC2034 # for the tests
    PULSE=$!
    eventually pactl info >/dev/null 2>&1
}

# listeners N: that many programs are recording from the loopback sink.
listeners() {
    [ "$(pactl list short source-outputs | wc -l)" -ge "$1" ]
}
