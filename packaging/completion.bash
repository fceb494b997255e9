# shellcheck shell=bash
# Bash completion. The commands, flags and templates come from the program itself.
_barywave() {
  local word=${COMP_WORDS[COMP_CWORD]} words
  if ((COMP_CWORD == 1)); then
    words=$("$1" --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z]\+\).*/\1/p')
  elif [[ $word == -* ]]; then
    words=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -o -- '--[a-z-]\+')
  elif [[ $3 == --engine ]]; then
    words="dsi yee planar dsi-classic auto"
  elif [[ $3 == line ]]; then
    words=$("$1" line --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z-]\+\).*/\1/p')
  elif [[ $3 == new ]]; then
    words=$("$1" new | sed -n '2,$s/^ *\([^ ]\+\).*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${words-}" -- "$word")
}
complete -o default -F _barywave barywave
