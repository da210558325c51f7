# shellcheck shell=bash
# Completes the arguments of flisp. Where it offers nothing, bash offers files.

_flisp() {
    local word=$2 option=$3 choices='' earlier
    COMPREPLY=()
    # Bash makes three words of --dialect=NAME.
    if [[ $option == = ]]; then option=${COMP_WORDS[COMP_CWORD - 2]}; fi
    for earlier in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $earlier == -- ]]; then return; fi
    done
    case $option in
        --dialect) choices='flisp classic l1 lips clisp' ;;
        -e | --eval | --memory-limit | --step-limit) compopt +o default ;;
        -o | --output | --declare | --profile-output) ;;
        *)
            [[ $word == -* ]] || return 0
            choices='--eval --interactive --dialect --shell --test --compile --output
                --check --declare --format --profile --profile-output --lsp
                --memory-limit --step-limit --sandbox --no-native --help --version'
            ;;
    esac
    # shellcheck disable=SC2207 # No choice has a space, and the bash of macOS has no mapfile.
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}

complete -o default -F _flisp flisp
