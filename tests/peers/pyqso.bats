#!/usr/bin/env bats
# PyQSO's parser drops any field that it finds invalid.

load peer

# pyqso_reads FILE FIELD...: a line for each record. Debian's Python has the module.
pyqso_reads() {
    /usr/bin/python3 -c 'import sys, pyqso.adif
for record in pyqso.adif.ADIF().read(sys.argv[1]):
    print(*(record.get(name, "-") for name in sys.argv[2:]))' "$@"
}

needs_pyqso() {
    /usr/bin/python3 -c 'import pyqso.adif' 2>/dev/null || skip 'pyqso is not installed'
}

@test "PyQSO reads the contact log, in each kind of mode" {
    needs_pyqso
    for mode in bpsk31 qpsk63 rtty ascii cw hell wspr ft8 ssb; do
        hampipe log qso --log a.adi F/G4ABC/P -m $mode --mhz 14.0712 --start 2026-06-27T23:58 --end 0003 \
            --sent 579 --received 559 --name Zoë --locator jn18 --comment 'sent <KN> <EOR>'
    done
    same "$(pyqso_reads a.adi MODE SUBMODE | xargs)" \
        'PSK PSK31 PSK QPSK63 RTTY - RTTY ASCI CW - HELL - WSPR - FT8 - SSB -'
    same "$(pyqso_reads a.adi CALL QSO_DATE TIME_ON BAND FREQ RST_SENT RST_RCVD NAME GRIDSQUARE | uniq)" \
        'F/G4ABC/P 20260627 235800 20m 14.071200 579 559 Zoe JN18'
}

@test "PyQSO reads the contacts on both sides of a torn one, wherever it tore" {
    needs_pyqso
    hampipe log qso -q --log whole.adi K1ABC --mhz 7.03
    first=$(wc -c <whole.adi)
    hampipe log qso -q --log whole.adi G4ABC --mhz 10.14
    for size in $(seq "$first" 5 "$(wc -c <whole.adi)"); do
        head -c "$size" whole.adi >torn.adi
        hampipe log qso -q --log torn.adi W9XYZ -m cw --mhz 14.03 --start 2026-06-27T18:00
        pyqso_reads torn.adi CALL BAND MODE SUBMODE TIME_OFF >read.txt
        holds "$(head -n 1 read.txt)" 'K1ABC 40m PSK PSK31'
        same "$(tail -n 1 read.txt)" 'W9XYZ 20m CW - -'
    done
}
