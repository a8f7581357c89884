# Reads the user's makefiles, and judges each variable of $VARIABLES that neither they nor the recipe
# use. One that resembles a variable of the recipe is a mistake.

function least(a, b) { return a < b ? a : b }

# Edits from a to b, whatever their case; swapping two neighbours is one.
function distance(a, b,    i, j, d) {
    a = toupper(a); b = toupper(b)
    for (i = 0; i <= length(a); i++)
        for (j = 0; j <= length(b); j++) {
            if (!i || !j) { d[i, j] = i + j; continue }
            d[i, j] = least(least(d[i - 1, j], d[i, j - 1]) + 1,
                            d[i - 1, j - 1] + (substr(a, i, 1) != substr(b, j, 1)))
            if (i > 1 && j > 1 && substr(a, i - 1, 2) == substr(b, j, 1) substr(b, j - 1, 1))
                d[i, j] = least(d[i, j], d[i - 2, j - 2] + 1)
        }
    return d[length(a), length(b)]
}

function nearest(name,    each, edits, fewest, best) {
    fewest = 3
    for (each in known) {
        edits = distance(name, each)
        if (edits < fewest && edits <= (length(each) > 3) + (length(each) > 8)) { fewest = edits; best = each }
    }
    return best
}

# By its name, or by its end in a computed one such as $($(name)_ARGS).
function is_used(name,    end) {
    if (index(exported, " " name " ") || name ~ /^(\.|MAKE|GNUMAKE)|^(SHELL|VPATH|CURDIR|SUFFIXES|CC|CXX|FC|AR|LDLIBS)$|FLAGS$/)
        return 1
    end = name
    if (sub(/^.*_/, ")_", end) && index(text, end ")"))
        return 1
    return index(text, "(" name ")") || index(text, "{" name "}") || index(text, "(" name ":") ||
        index(text, "call " name) || index(text, "$$" name) || index(text, "def " name)
}

# A workload or a machine that is left out this time keeps its variables.
function is_idle(name) {
    return name ~ /._MACHINE$/ || (sub(/_(COMMAND|INPUTS|OPTIONS)$/, "_COMMAND", name) && name in defined)
}

{ sub(/#.*/, ""); text = text $0 "\n" }
$1 == "export" { gsub(/[:?+]?=/, " "); exported = exported " " $0 " " }

END {
    split("WORKLOADS MACHINES SIMULATOR GEM5 SWEEP_KEY SWEEP_VALUES BASELINE INTERVAL POINTS OUT RUN_ON " \
          "SHARDS RETRIES PROFILE_OPTIONS CLUSTER_OPTIONS PICK_OPTIONS CKPT_OPTIONS RUN_OPTIONS " \
          "ESTIMATE_OPTIONS GUIDE_MACHINES " ENVIRON["KNOWN"], names)
    for (i in names) known[names[i]]
    count = split(ENVIRON["VARIABLES"], names)
    for (i = 1; i <= count; i++) defined[names[i]]
    for (i = 1; i <= count; i++) {
        name = names[i]
        if (name in known || is_used(name) || is_idle(name))
            continue
        if (meant = nearest(name)) {
            print "nothing reads " name "; did you mean " meant "?"
            exit
        }
        print "phasekit-recipe: warning: the recipe does not read " name "; see man phasekit-recipe" >"/dev/stderr"
    }
}
