# Turns the Markdown of docs/ into a manual page. A table becomes a list of tagged paragraphs, and a
# C header is shown as it is. Variables: section, summary, version and date.

function replace(text, old, new,    out, at) {
    for (out = ""; (at = index(text, old)); text = substr(text, at + length(old)))
        out = out substr(text, 1, at - 1) new
    return out text
}

function escape(text) {
    text = replace(replace(replace(text, "\\", "\\e"), "-", "\\-"), "'", "\\(aq")
    text = replace(replace(replace(text, "^", "\\(ha"), "×", "\\(mu"), "λ", "\\(*l")
    return (text ~ /^\./ ? "\\&" : "") text
}

function inline(text,    parts, count, i, out) {
    gsub(/\[language\.md\]\([a-z.]*\)/, "`fcs`(5)", text)
    while (match(text, /\[[^][]*\]\([a-z.\/#][^() ]*\)/))
        text = substr(text, 1, RSTART - 1) \
               substr(text, RSTART + 1, index(substr(text, RSTART), "](") - 2) \
               substr(text, RSTART + RLENGTH)
    count = split(escape(text), parts, "`")
    for (i = 1; i <= count; i++)
        out = out (i == 1 ? "" : (bold = !bold) ? "\\fB" : "\\fP") parts[i]
    return out
}

# Starts a block of a kind, unless one is under way.
function begin(kind) {
    if (kind == block)
        return
    if (block == "code")
        print ".EE\n.RE"
    if (kind == "code")
        print (block == "heading" ? "" : ".PP\n") ".RS 4\n.EX"
    else if (kind == "text" && block != "heading")
        print ".PP"
    block = kind
}

function heading(macro, text) {
    begin("heading")
    print macro " " inline(text)
}

BEGIN {
    printf ".TH FCS %d %s \"fcs %s\"\n.SH NAME\nfcs \\- %s\n", section, date, version, summary
}

FILENAME ~ /\.h$/ {
    if (FNR == 1)
        heading(".SH", "THE HEADER")
    if (/^\/\* -- /) {
        in_header = 1
        heading(".SS", substr($0, 7, length($0) - 12))
    } else if (/^#ifdef/) {
        in_header = 0
    } else if (in_header && (NF || block == "code")) {
        begin("code")
        print escape($0)
    }
    next
}

/^```/ { fenced = !fenced; begin(fenced ? "code" : "gap"); next }
fenced { print escape($0); next }
/^# / { title = NR == 1 ? "DESCRIPTION" : toupper(substr($0, 3)); next }
/^## / { title = ""; heading(".SH", toupper(substr($0, 4))); next }
/^!\[/ { next } # a picture
!NF { if (block != "heading") begin("gap"); next }
title { heading(".SH", title); title = "" }
/^### / { heading(".SS", substr($0, 5)); next }
/^    / { begin("code"); print escape(substr($0, 5)); next }

/^\|/ {
    if (block != "table") {
        begin("table")
    } else if (!/^\|---/) {
        count = split($0, cells, / *\| */)
        print (cells[2] == "" ? ".IP" : ".TP\n" inline(cells[2]))
        for (i = 3; i < count; i++)
            print (cells[i] == "" ? "\\&" : inline(cells[i]))
    }
    next
}

/^- / { begin("list"); print ".IP \\(bu 2\n" inline(substr($0, 3)); next }
block == "list" { sub(/^ +/, ""); print inline($0); next }
{ begin("text"); print inline($0) }

END {
    heading(".SH", "SEE ALSO")
    for (other = 1; other <= 5; other += 2)
        if (other != section)
            print ".BR fcs (" other ")" (listed++ ? "" : ",")
}
