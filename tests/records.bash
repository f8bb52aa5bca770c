# shellcheck shell=bash
# Reads the contact log without hampipe.

# records FIELD...: those of each record in $LOG, or log.adi, read by their lengths alone.
records() {
    # shellcheck disable=SC2016 # Perl
    perl -0777 -e '$_ = <STDIN>;
        while (/<(\w+)(?::(\d+)(?::\w*)?)?>/g) {
            $field{uc $1} = substr $_, pos, $2;
            pos() += $2;
            print join(" ", map { $field{$_} // "-" } @ARGV), "\n" if uc $1 eq "EOR";
            %field = () if $1 =~ /^EO[HR]$/i;
        }' "$@" <"${LOG:-log.adi}"
}

has_records() {
    [ "$(records CALL 2>/dev/null | wc -l)" = "$1" ]
}
