# Bash completion for fcs.
_fcs() {
    local word=${COMP_WORDS[COMP_CWORD]} other
    COMPREPLY=()
    case ${COMP_WORDS[COMP_CWORD - 1]} in
    -e | --threads | =) ;;
    -D)
        compopt -o nospace 2>/dev/null
        for other in "${COMP_WORDS[@]}"; do
            [[ $other == *.fcs && -r $other ]] || continue
            mapfile -t COMPREPLY < <(compgen -S = -W "$(sed -nE 's/^ *param +(\w+).*/\1/p' "$other")" -- "$word")
        done
        ;;
    *)
        if [[ $word == -* ]]; then
            mapfile -t COMPREPLY < <(compgen -W '-D -e -i --threads --quiet --check --explain
                --version --help' -- "$word")
        else
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X '!*.fcs' -- "$word")
        fi
        ;;
    esac
}
complete -F _fcs fcs
