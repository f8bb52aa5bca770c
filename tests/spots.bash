# shellcheck shell=bash
# Spot events, and stand-ins on loopback for the services that take them.

export ME='--call N0CALL --locator FN42' no_proxy='*'

# ago SECONDS: that time, as events give it.
ago() {
    TZ=UTC0 printf '%(%FT%TZ)T' $((EPOCHSECONDS - $1))
}

# spot CALL [FIELDS]: FT8, heard just now. The fields, as in '"snr":3', replace those of their name.
spot() {
    printf '{"event":"spot","id":1,"time":0.5,"mode":"ft8","freq":1234.0,"utc":"%s","snr":-7,' "$(ago 20)"
    printf '"dt":0.5,"drift":0.0,"mhz":14.075234,"message":"CQ %s FN31","call":"%s","locator":"FN31"%s}\n' \
        "$1" "$1" "${2:+,$2}"
}

# wspr_spot CALL [FIELDS], cw_spot CALL [FIELDS]
wspr_spot() {
    spot "$1" '"mode":"wspr","freq":1446.0,"mhz":14.097046,"message":"'"$1"' FN31 37"'"${2:+,$2}"
}

cw_spot() {
    spot "$1" '"mode":"cw","freq":700.0,"mhz":14.0257,"wpm":25,"snr":14,"locator":null,"message":"CQ '"$1"'"'"${2:+,$2}"
}

# many_spots COUNT: from as many stations.
many_spots() {
    seq "$1" | awk -v line="$(spot K%dA)" '{ printf line "\n", $1, $1 }'
}

# stand_in KIND NAME: see support/mock_service.c.
stand_in() {
    start "$SUPPORT/mock_service" "$1" "$2"
    eventually test -s "$2.port"
}

# at NAME: the stand-in's address.
at() {
    echo "127.0.0.1:$(cat "$1.port")"
}

# start_hamspot OPTION...: it reads what is written to descriptor 8, and its messages go to said.txt.
start_hamspot() {
    mkfifo events
    # shellcheck disable=SC2086 # a list of words
    start sh -c 'exec hamspot -v "$@" <events 2>said.txt' sh $ME "$@"
    HAMSPOT=$!
    exec 8>events
}

# end_hamspot [STATUS]
end_hamspot() {
    local status=0
    exec 8>&-
    wait "$HAMSPOT" || status=$?
    same "$status" "${1:-0}"
}
